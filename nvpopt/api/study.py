"""The public `Study`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any, TypedDict, Unpack

from ..analysis.warnings.account import refuse_unread
from ..models.registry import plug_in_columns, problem_of, unknown_metrics
from ..report.render import notebook
from ..study.catalogue.loading import plain_tree
from ..study.document import Document, read_document
from ..study.errors import InputError, Place, few_suggestions
from ..study.study import CheckedStudy, Settings, changed, checked_study
from .face import Face, core_of, face_on


class StudyKeys(TypedDict, total=False):
    """The keys of a study file, so that an editor can offer them."""

    format: int
    name: str
    time_unit: str
    currency: str
    horizon: float | str
    mission_time: float | str
    deadline: float | str
    run_period: float | str
    versions: Any
    hardware: Any
    modules: Sequence[Mapping[str, Any]]
    fixed: Any
    structure: Any
    demand: Any
    rules: Sequence[Mapping[str, Any]]
    profile: Any
    outcomes: Any
    related_faults: Mapping[str, float | str]
    lanes: Mapping[str, Any]
    costs: Mapping[str, float | str]
    resources: str | Sequence[str]
    per_call: str | Sequence[str]
    ignore: str | Sequence[str]
    strict: bool
    choose: Mapping[str, Any]
    minimize: str | Sequence[str]
    maximize: str | Sequence[str]
    subject_to: str | Sequence[str]
    resolution: float | str | Mapping[str, float | str]
    designs: Mapping[str, Any]
    uncertain: Mapping[str, Any]
    confidence: float | str
    samples: int


class Study(Face[CheckedStudy]):
    """A checked study. It does not change: `replace` gives a new one.

    Parameters
    ----------
    **keys
        The keys of a study file, which the signature lists and docs/reference.md explains. A table may be a DataFrame,
        a list of mappings or a file name, and a distribution may be one of `scipy.stats`.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> study.replace({"versions.a.cost": 12}).value("versions.a.cost")
    12.0
    """

    __signature__ = Signature(
        [Parameter(key, Parameter.KEYWORD_ONLY, default=None) for key in StudyKeys.__annotations__]
        + [Parameter("keys", Parameter.VAR_KEYWORD)]
    )

    def __init__(self, **keys: Unpack[StudyKeys]) -> None:
        self._core = checked_study(Document(plain_tree(keys), {(): Place("study")}, plug_in_columns=plug_in_columns()))
        refuse_unread(self._core)

    @property
    def name(self) -> str | None:
        """The study's `name`, if it has one."""
        return self._core.spec.name

    @property
    def designs(self) -> dict[str, dict[str, Any]]:
        """The named designs."""
        return {name: design.model_dump(exclude_unset=True) for name, design in self._core.spec.designs.items()}

    def replace(self, settings: Settings) -> Study:
        """A copy with the value at each path changed, such as `{"versions.A.cost": 120}`."""
        study = changed(checked(self), settings, "setting")
        refuse_unread(study)
        return face_on(Study, study)

    def value(self, path: str) -> Any:
        """The value at a path, in the study's unit of time, with defaults filled in."""
        return self._core.value(path)

    def _repr_html_(self) -> str:
        return notebook.study_html(self._core)

    def __repr__(self) -> str:
        modules = self._core.modules
        rows = sum(len(module.versions) for module in modules)
        return f"<Study {self.name or self._core.document.place()}: {len(modules)} module(s), {rows} version row(s)>"


def checked(study: Study) -> CheckedStudy:
    """What is inside a study that a caller passed, with the columns that today's plug-ins read."""
    if not isinstance(study, Study):
        raise InputError(
            f"this is a {type(study).__name__}, and no study. Pass nvpopt.load(FILE) or nvpopt.Study(...)."
        )
    inner = core_of(study)
    inner.document.plug_in_columns = plug_in_columns()
    return inner


def load(path: str | Path, settings: Settings = ()) -> Study:
    """Read and check a study file.

    Parameters
    ----------
    path : str or Path
        The study, in YAML or JSON. The files that it names are found from its folder.
    settings : mapping, optional
        From paths to values that replace the file's, as with `--set`.

    Returns
    -------
    Study
        Or else an `InputError` is raised, with every mistake that was found.

    Examples
    --------
    >>> import nvpopt
    >>> from pathlib import Path
    >>> _ = Path("study.yaml").write_text("versions: [{name: a, cost: 10, reliability: 0.99}]")
    >>> nvpopt.load("study.yaml", {"versions.a.cost": 12}).value("versions.a.cost")
    12.0
    """
    document = replace(read_document(Path(path)), plug_in_columns=plug_in_columns())
    study = checked_study(document, settings, "--set", unknown_metrics)
    with few_suggestions():
        problem_of(study)
    refuse_unread(study)
    return face_on(Study, study)
