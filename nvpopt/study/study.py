"""A study: read, changed by settings, and checked as a whole."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from . import paths, values
from .catalogue.checks import design_errors, fixed_errors, module_errors
from .catalogue.columns import claimed_columns, misspelt_columns, unknown_header_hints
from .catalogue.currency import settle_currency
from .catalogue.demand import demand_errors
from .catalogue.left_out import essential_left_out, left_out_errors
from .catalogue.loading import inline_tables, plain_tree
from .catalogue.modules import Catalogue, Module, split_modules
from .catalogue.rules import PlacedRule, placed_rules
from .catalogue.safety import safety_errors
from .document import Document, Keys
from .errors import InputError, Place, few_suggestions
from .schema.fields import split_requirement
from .schema.spec import FORMAT, Design, StudyFile
from .schema.validation import validate
from .structure.blocks import checked_structure
from .structure.shapes import Structure

Settings = Mapping[str, Any] | Iterable[tuple[str, Any]]


@dataclass(frozen=True, eq=False)
class CheckedStudy:
    """A study that has passed every check."""

    document: Document
    """As it was written, with the place of each value."""
    spec: StudyFile
    modules: tuple[Module, ...]
    fixed: Catalogue
    rules: list[PlacedRule]
    structure: Structure | None

    def value(self, path: str) -> Any:
        """The value at a path, in the study's unit of time, with defaults filled in."""
        try:
            results = [_value_at(self.spec, keys) for keys in paths.resolve(self.document.copy(), path)]
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        except (LookupError, AttributeError):
            raise InputError(f"{path}: the study has no such value.") from None
        return results[0] if len(results) == 1 else results


def _value_at(spec: StudyFile, keys: Keys) -> Any:
    node: Any = spec
    for key in keys:
        node = getattr(node, "parameters", node)  # a path leads into the parameters of a distribution
        node = node[key] if isinstance(node, list | dict) else getattr(node, str(key))
    node = getattr(node, "limit", node)  # and a requirement's value is its limit
    return float(node) if isinstance(node, Decimal) else node


def _per_call_errors(spec: StudyFile, modules: tuple[Module, ...], document: Document) -> Iterator[str]:
    place = document.place("per_call")
    if spec.per_call and (spec.outcomes is None or spec.outcomes.answers is None):
        yield f"{place}: when the calls stop depends on the answers. Give 'outcomes: {{file: …, truth: COLUMN}}'."
    for table, name in itertools.product([module.versions for module in modules], spec.per_call):
        if all(cell is None for cell in table.cells(name)):
            yield f"{place}: the versions table has no column '{name}'. Add it, or remove it from per_call."
        else:
            yield from _amount_errors(table, name)


def _amount_errors(table: Catalogue, name: str) -> Iterator[str]:
    try:
        for row in np.flatnonzero(~(table.column(name) >= 0)).tolist():
            yield f"{table.place(row)}: {name} of {table.names[row]} is empty or negative. Give 0 or more."
    except InputError as error:
        yield from error.messages


def _resource_errors(spec: StudyFile, modules: tuple[Module, ...], document: Document) -> Iterator[str]:
    place = document.place("resources")
    tables = [table for module in modules for table in (module.versions, module.hardware)]
    for name in spec.resources:
        with_column = [table for table in tables if any(cell is not None for cell in table.cells(name))]
        if not with_column:
            yield f"{place}: no table has the column '{name}'. Add it, or remove it from resources."
        for table in with_column:
            yield from _amount_errors(table, name)


def _takes_rates_from_outcomes(module: Module) -> bool:
    for row, column in zip(module.versions.rows, module.outcome_columns(), strict=True):
        if column is not None and row.reliability is None and row.failure_probability is None:
            return True
    return False


def _whole_study_errors(spec: StudyFile, modules: tuple[Module, ...], document: Document) -> Iterator[str]:
    place = document.place
    if spec.profile is not None:
        total = sum(row.probability for row in spec.profile)
        if abs(float(total) - 1) > 1e-9:
            yield f"{place('profile')}: the profile's probabilities sum to {total}; they must sum to 1."
    if spec.run_period and spec.deadline and spec.run_period < spec.deadline * (1 - 1e-12):
        yield f"{place('run_period')}: run_period is shorter than the deadline, so runs could overlap. Raise it."
    for name, design in spec.designs.items():
        for keys, text in design_errors(design, modules, spec):
            yield f"{place('designs', name, *keys)}: the design '{name}' {text}"
    yield from _resource_errors(spec, modules, document)
    yield from _per_call_errors(spec, modules, document)

    has_related_faults = spec.related_faults.pair or spec.related_faults.all
    if has_related_faults and any(map(_takes_rates_from_outcomes, modules)):
        yield (
            f"{place('related_faults')}: failure rates taken from the outcomes already hold their related faults. "
            "Remove 'pair' and 'all', or state each version's independent failure_probability."
        )

    for path in spec.uncertain:
        try:
            paths.resolve(document.copy(), path)
        except ValueError as error:
            yield f"{place('uncertain', path)}: uncertain input {path}: {error}"
    if spec.confidence is not None and (not spec.uncertain or spec.confidence == 0):
        yield f"{place('confidence')}: confidence must be above 0 and needs an 'uncertain' block. Mend or remove it."


def _respell(document: Document) -> Iterator[str]:
    document.tree = {key: value for key, value in document.tree.items() if key != "$schema"}
    for british, american in (("minimise", "minimize"), ("maximise", "maximize")):
        if british in document.tree:
            if american in document.tree:
                yield f"{document.place(british)}: the study has both {british} and {american}. Keep one."
            document.put((american,), document.tree.pop(british), document.place(british))


@few_suggestions()
def checked_study(
    document: Document,
    settings: Settings = (),
    option: str = "",
    also: Callable[[Document], Iterable[str]] | None = None,
) -> CheckedStudy:
    """Apply the settings, read the tables and check the whole. `option` names the source of the settings in errors.

    If there are errors, those that `also` finds in the raw document are reported with them.
    """
    errors = list(document.errors)
    if not isinstance(document.tree, dict):
        raise InputError(
            f"{document.place()}: a study is a mapping with keys such as 'versions'. 'nvpopt init' lists examples."
        )
    version = document.get(("format",))
    if str(version).isdecimal() and values.number(version) > FORMAT:
        raise InputError(
            f"{document.place('format')}: this study has format {version}, and this release reads format {FORMAT}. "
            "Upgrade nvpopt."
        )

    if isinstance(settings, Mapping):
        settings = settings.items()
    errors += _respell(document)
    errors += paths.apply(document, settings, option)
    unreadable = inline_tables(document)
    errors += [message for failure in unreadable.values() for message in failure.messages]
    errors += [*misspelt_columns(document), *settle_currency(document)]
    try:
        spec = validate(document, StudyFile, skip=unreadable, claimed=claimed_columns(document))
    except InputError as failure:
        errors += failure.messages
    else:
        if not unreadable:
            modules = split_modules(spec, document)
            errors += [*module_errors(modules, spec, document), *_whole_study_errors(spec, modules, document)]
            fixed_rows: list[tuple[Keys, Any]] = [(("fixed", index), row) for index, row in enumerate(spec.fixed or [])]
            fixed = Catalogue.of("fixed", fixed_rows, spec, document)
            errors += dict.fromkeys(fixed_errors(fixed, modules))
            if incomplete_rows := list(safety_errors(spec, modules, fixed)):
                errors += [*incomplete_rows, *unknown_header_hints(document)]
            errors += dict.fromkeys(demand_errors(spec, modules, fixed, document))
            if not errors:  # a rule can only be joined with rows that are sound
                rules, errors = placed_rules(spec, modules, document)
            try:
                structure = checked_structure(document, [module.name for module in modules], fixed.names)
                errors += dict.fromkeys(left_out_errors(modules, structure, spec, document))
            except InputError as failure:
                errors += failure.messages
    if errors and also:
        errors += also(document)
    if errors:
        raise InputError(*errors)
    return CheckedStudy(document, spec, modules, fixed, rules, structure)


def changed(study: CheckedStudy, settings: Settings, option: str) -> CheckedStudy:
    """A copy with the value at each path changed."""
    return checked_study(study.document.copy(), settings, option)


@few_suggestions()
def checked_design(study: CheckedStudy, name: str, design: Any) -> Design:
    """A design from Python, checked like one in the file."""
    document = Document({"designs": {name: plain_tree(design)}}, {(): Place("designs")})
    spec = validate(document, Design, ("designs", name))
    errors = [*design_errors(spec, study.modules, study.spec), *essential_left_out(spec, study.structure)]
    if errors:
        raise InputError(*(f"the design '{name}' {text}" for _, text in errors))
    return spec


def metric_mentions(document: Document) -> Iterator[tuple[Place, str]]:
    """Each metric that the raw document names, and where."""
    for key in ("minimize", "maximize", "subject_to"):
        listed = document.get((key,))
        for index, item in enumerate(listed if isinstance(listed, list) else [listed]):
            try:
                name = split_requirement(item)[0] if key == "subject_to" else item
            except ValueError:
                continue
            if isinstance(name, str):
                yield document.place(key, index), name.strip()


def resolved(study: CheckedStudy) -> dict[str, Any]:
    """The study as plain data with its tables inline, less the outcomes. What it ignores is gone from them."""
    try:
        data = study.spec.model_dump(exclude_unset=True, exclude={"outcomes", "ignore"}, by_alias=True)
    except ValueError:
        raise InputError(
            "A distribution class of your own cannot be written to a study file. Use one of scipy.stats."
        ) from None
    return plain_tree({"format": FORMAT, **data})
