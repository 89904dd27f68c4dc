"""A public object is a face on an inner one, and shows only what is promised to last."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

Core = TypeVar("Core")


class Face(Generic[Core]):
    _core: Core


SomeFace = TypeVar("SomeFace", bound=Face[Any])


def face_on(kind: type[SomeFace], core: Any) -> SomeFace:
    face = kind.__new__(kind)
    vars(face)["_core"] = core
    return face


def core_of(face: Face[Core]) -> Core:
    return vars(face)["_core"]
