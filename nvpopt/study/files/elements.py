"""An XML file as a tree of elements that remember their lines. Entities are refused, and never expanded."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from .. import limits
from ..errors import InputError, Place
from .decode import first_bytes
from .text import clean


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    place: Place
    children: list[Element] = field(default_factory=list)

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.place}: {text}")

    def attribute(self, name: str) -> str:
        value = clean(self.attributes.get(name, ""))
        if not value:
            raise self.refusal(f"<{self.tag}> has no '{name}'. Add it.")
        return value


class _Builder(ContentHandler):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.open = [Element("", {}, Place(file))]

    def setDocumentLocator(self, locator: Any) -> None:
        self.locator = locator

    @property
    def here(self) -> Place:
        return Place(self.file, self.locator.getLineNumber())

    def startElement(self, name: str, attrs: Any) -> None:
        element = Element(name, dict(attrs.items()), self.here)
        self.open[-1].children.append(element)
        self.open.append(element)
        if len(self.open) > limits.TREE_NESTING:
            raise element.refusal(f"elements are nested more than {limits.TREE_NESTING} deep. Flatten them.")

    def endElement(self, name: str) -> None:
        self.open.pop()

    def skippedEntity(self, name: str) -> None:
        raise InputError(f"{self.here}: the XML entity '{name}' is not expanded. Write it out.")


def read_elements(path: Path) -> tuple[Element, bytes]:
    """The root, and the file as it is."""
    from defusedxml import DefusedXmlException
    from defusedxml.sax import parseString

    first_bytes(path, limits.STUDY_BYTES)
    builder = _Builder(str(path))
    data = path.read_bytes()
    try:
        parseString(data, builder)
    except SAXParseException as error:
        raise InputError(
            f"{path}:{error.getLineNumber()}: this is not well-formed XML ({error.getMessage()}). Mend it, or export "
            "it again."
        ) from None
    except DefusedXmlException:
        raise InputError(
            f"{builder.here}: XML entities are not expanded. Write them out, and remove the DOCTYPE."
        ) from None
    except InputError:
        raise
    except (LookupError, ValueError):
        raise InputError(f"{path}:1: the encoding that it declares cannot be read. Save it as UTF-8.") from None
    return builder.open[0].children[0], data
