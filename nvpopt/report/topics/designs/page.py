"""The sections that describe designs, and the pages of `evaluate` and `check`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from ....answers.commands import Checked, Evaluated
from ....answers.labels import COST_TERMS, module_in, name_in
from ....answers.records import CategoryShare, CheckedRequirement, Data, DesignEntry, ObservedTests, StatedLimit
from ....problems.designs.layout import DesignData
from ....problems.metrics.presentation import CurveKind
from ....problems.problem import SPEND
from ....study.errors import listed
from ...formatting.blocks import (
    Block,
    Caveat,
    Chart,
    Diagram,
    Figure,
    Lead,
    Page,
    Section,
    StructureDiagram,
    Table,
    Text,
)
from ...formatting.numbers import NOTHING, Legend, count, number, percent, plural
from ...formatting.titles import in_words, key, title
from ..account import as_read_blocks
from ..ensembles.page import ensemble_sections, errors_section
from ..safety.page import safety_sections
from ..structure.drawing import structure_drawing
from ..structure.page import weak_spot_sections
from .causes import cause_sections

_SIDE_BY_SIDE = 5
_MOST_MODULES = 12
"""So many are listed on the first screen."""
_MOST_MODULES_DRAWN = 8
_SETTLING, _FLAT = 0.02, 1.05
"""A curve is flat if, after the first 2% of its time, it keeps within 5% of its lowest value."""
_SIGNS = {"<=": "≤", ">=": "≥"}


def _short(value: float) -> str:
    return number(value, 12) if 0 < value < 1e-3 else str(value).replace("e-0", "e-")


def setting(value: object) -> str:
    """A value as it was given, unless it has the many digits of a point within a range."""
    if not isinstance(value, float):
        return str(value)
    return number(value) if len(str(value)) > 10 and not 0.99 < value < 1 else _short(value)


def limit_of(requirement: StatedLimit, legend: Legend) -> str:
    label, limit = requirement.metric, requirement.limit
    sign = _SIGNS[requirement.operator]
    if legend.is_percentage(label):
        return f"{sign} {(100 * Decimal(str(limit))).normalize():f}%"
    if legend.of(label)["unit"] in ("time", "rate", "cost"):
        return f"{sign} {legend.show(label, float(limit))}"
    return f"{sign} {setting(limit)}"


def rule(requirement: StatedLimit, legend: Legend) -> str:
    return f"{title(requirement.metric)} {limit_of(requirement, legend)}"


def _has_ties(legend: Legend) -> bool:
    return any(rows for tables in (legend.ties or {}).get("rows", {}).values() for rows in tables.values())


def diagrams(design: DesignData, legend: Legend) -> Iterator[Block]:
    layout = structure_drawing(design, legend)
    if layout:
        yield StructureDiagram(layout)
    if len(design.get("modules", ())) <= _MOST_MODULES_DRAWN and (not layout or _has_ties(legend)):
        yield Diagram(design, legend.naming, legend.ties, in_series=not legend.structure)


def _module_table(design: DesignData, legend: Legend, most: int | None = None) -> Table:
    rows = [[name, legend.naming.describe(module, name)] for name, module in design["modules"].items()]
    return Table(["", ""], rows[:most])


def outline_blocks(design: DesignData, legend: Legend) -> Iterator[Block]:
    """What follows a sentence that names a design."""
    if "modules" in design:
        yield _module_table(design, legend, _MOST_MODULES)
        others = len(design["modules"]) - _MOST_MODULES
        if others > 0:
            yield Text(f"The details have the other {plural(others, 'module')}.")
    if "(maintenance ×" in legend.describe(design):
        yield Text("Maintenance ×2 repairs a version twice as fast, by a team that costs twice as much.")


def layout_sections(design: DesignData, legend: Legend) -> Page:
    """What the outline leaves out."""
    blocks = list(diagrams(design, legend))
    if len(design.get("modules", ())) > _MOST_MODULES:
        blocks.insert(0, _module_table(design, legend))
    if blocks:
        yield Section("The design", blocks, is_detail=True)


def verdict(requirement: CheckedRequirement, missed_held_out: Collection[str]) -> str:
    if requirement.met and f"{requirement.metric} {requirement.operator} {requirement.limit}" in missed_held_out:
        return "met on these tests, MISSED on held-out ones"
    return "met" if requirement.met else "MISSED"


def whole_figure_blocks(entries: Sequence[DesignEntry], legend: Legend) -> Iterator[Block]:
    for entry in entries[:_SIDE_BY_SIDE]:
        owner = f"{entry.name}: " if len(entries) > 1 else ""
        for whole in entry.whole_system or ():
            times = f", {number(whole.ratio, 2)} times as bad" if whole.ratio else ""
            yield Caveat(
                f"{owner}{title(whole.narrow)} counts only some sources of failure. "
                f"By all of them, the {in_words(whole.metric)} is {legend.show(whole.metric, whole.value)}{times}."
            )


def requirement_blocks(
    entries: Sequence[DesignEntry], legend: Legend, missed_held_out: Collection[str] = ()
) -> Iterator[Block]:
    header = ["Design", "Requirement", ">Value", ">Margin", ""]
    rows = [
        [
            entry.name,
            f"{rule(requirement, legend)} {key(requirement.metric)}",
            legend.figure(requirement.metric, entry.metrics),
            percent(requirement.margin, "+"),
            verdict(requirement, missed_held_out),
        ]
        for entry in entries
        for requirement in entry.requirements
    ]
    if len(entries) == 1:  # Its name says nothing.
        header, rows = header[1:], [row[1:] for row in rows]
    if rows:
        yield Table(header, rows)
    yield from requirement_notes(entries, legend)


def requirement_notes(entries: Sequence[DesignEntry], legend: Legend) -> Iterator[Block]:
    yield from whole_figure_blocks(entries, legend)
    units = [legend.of(requirement.metric)["unit"] for requirement in entries[0].requirements]
    if "probability" in units:
        yield Text("A probability's margin is the unused share of the failures that its limit allows.")


def cost_section(entry: DesignEntry, legend: Legend) -> Page:
    """It is left out where the total is a single term."""
    metrics = entry.metrics
    total = metrics.get(SPEND)
    terms = [name for name in COST_TERMS if metrics.get(name)]
    if total and len(terms) > 1:
        rows = [[title(name), legend.figure(name, metrics), percent(metrics[name] / total)] for name in [*terms, SPEND]]
        yield Section("Cost", [Table(["Part", ">Cost", ">Share"], rows)], is_detail=True)


def _is_listed(label: str, entries: Sequence[DesignEntry], legend: Legend) -> bool:
    """A cost or a module that none of the designs has is not. A module's probability is, on its failure side alone."""
    modules = [entry.design.get("modules", {}).get(module_in(label)) for entry in entries]
    if all(module and not module["versions"] for module in modules):
        return False
    if legend.of(label)["group"] == "cost" and not any(entry.metrics[label] for entry in entries):
        return False
    return legend.applies(label) and (module_in(label) is None or legend.failure_side(label) == label)


def main_labels(entry: DesignEntry, asked: Sequence[str], legend: Legend) -> list[str]:
    """What was asked for, and the failure side of the whole system's other figures."""

    def is_main(label: str) -> bool:
        is_part_of_a_whole = module_in(label) is not None and name_in(label) in entry.metrics
        return legend.failure_side(label) == label and not is_part_of_a_whole and _is_listed(label, [entry], legend)

    return [label for label in entry.metrics if label in asked or is_main(label)]


def figure_tables(entries: Sequence[DesignEntry], legend: Legend, only: Sequence[str] = ()) -> Iterator[Block]:
    """Every metric, or `only` these, with a few designs side by side."""
    for start in range(0, len(entries), _SIDE_BY_SIDE):
        shown = entries[start : start + _SIDE_BY_SIDE]
        labels = only or [label for label in shown[0].metrics if _is_listed(label, shown, legend)]
        rows = []
        for label in labels:
            rows.append([f"{title(label)} {key(label)}", *(legend.figure(label, entry.metrics) for entry in shown)])
            downtimes = [legend.as_downtime(label, entry.metrics) for entry in shown]
            is_said_elsewhere = legend.failure_side(label) != label and legend.failure_side(label) in labels
            if any(downtimes) and module_in(label) is None and not is_said_elsewhere:
                rows.append(["Service, as downtime", *(text or NOTHING for text in downtimes)])
        yield Table(["Metric", *(f">{entry.name}" for entry in shown)], rows)


def left_out_sections(legend: Legend) -> Page:
    """The warnings cover only what was asked for, while the tables show every figure."""
    metrics_without = defaultdict[str, list[str]](list)
    for name, metric in legend.metrics.items():
        sources = metric.get("leaves_out")
        if sources and legend.applies(name):
            metrics_without["; ".join(sources)].append(name)
    lines: list[Block] = [
        Text(f"Left out of {listed(names, len(names))}: {sources}.") for sources, names in metrics_without.items()
    ]
    if lines:
        yield Section("What these figures leave out", lines, is_detail=True)


def _owner(entry: DesignEntry, record: ObservedTests | CategoryShare) -> str:
    return entry.name + (f", {record.module}" if record.module else "")


def _recorded_test_sections(entries: Sequence[DesignEntry]) -> Page:
    rows = [
        [
            _owner(entry, tests),
            f"{tests.failures:,} of {tests.tests:,}",
            number(tests.observed, 4) if tests.failures else "none seen",
            number(tests.upper, 4),
            number(tests.independent, 4),
        ]
        for entry in entries
        for tests in entry.observed or ()
    ]
    if rows:
        header = ["Design", ">Tests failed", ">Observed", ">95% bound", ">If independent"]
        yield Section("Recorded tests", [Table(header, rows), Figure(Chart.COFAILURES)], is_detail=True)


def _category_sections(entries: Sequence[DesignEntry]) -> Page:
    shares = [(entry, share) for entry in entries for share in entry.categories or ()]
    if len({share.category for _, share in shares}) < 2:
        return
    rows = [
        [
            _owner(entry, share),
            share.category,
            percent(share.share_of_runs),
            number(share.run_failure_probability, 4),
            percent(share.share_of_failures),
        ]
        for entry, share in shares
    ]
    header = ["Design", "Category", ">Share of runs", ">Failure probability", ">Share of failures"]
    yield Section("Where runs fail", [Table(header, rows)], is_detail=True)


def evidence_sections(entries: Sequence[DesignEntry]) -> Page:
    if entries[0].ensemble:
        yield Section("Price and accuracy", [Figure(Chart.ENSEMBLE)], is_detail=True)
        yield errors_section()
    else:
        yield from _recorded_test_sections(entries)
    yield from _category_sections(entries)


def _is_flat(curve: Data) -> bool:
    """Every part starts new, so a first quick rise says nothing."""
    if curve["curve"] not in (CurveKind.AVAILABILITY, CurveKind.SERVICE):
        return False
    start = _SETTLING * curve["time"][-1]
    settled = [chance for time, chance in zip(curve["time"], curve["complement"], strict=True) if time >= start]
    return max(settled) <= _FLAT * min(settled)


def curve_section(legend: Legend, entries: Sequence[DesignEntry] = ()) -> Section:
    changing = {curve["curve"] for curve in legend.curves if not _is_flat(curve)}
    if entries and entries[0].safety:
        changing.discard(CurveKind.AVAILABILITY)  # its sawtooth is drawn already
    return Section("Over time", [Figure(kind) for kind in CurveKind if kind in changing], is_detail=True)


def evaluate_page(answer: Evaluated, legend: Legend) -> Page:
    entries = list(answer.designs)
    limited = [requirement.metric for requirement in entries[0].requirements]
    text = f"{plural(len(entries), 'design')} evaluated."
    if limited:
        feasible = ", ".join(entry.name for entry in entries if entry.feasible)
        text += f" Meeting all requirements: {feasible or 'none'}."
    rows = [[entry.name, legend.describe(entry.design)] for entry in entries]
    opening: list[Block] = [Lead(text), Table(["Name", "Design"], rows)]
    if len(entries) == 1 or legend.structure:
        opening += diagrams(entries[0].design, legend)
    yield Section("", opening)

    if limited:
        yield Section("Requirements", list(requirement_blocks(entries, legend)))
    yield Section("Figures", list(figure_tables(entries, legend)))
    yield from left_out_sections(legend)
    yield from safety_sections(entries, legend)
    yield from weak_spot_sections(entries, legend)
    yield from cause_sections(entries, limited, legend)
    yield from ensemble_sections(entries, legend)
    yield from evidence_sections(entries)
    yield curve_section(legend, entries)


def check_page(answer: Checked, legend: Legend) -> Page:
    goals = ", ".join(f"{goal.sense} {in_words(goal.metric)} {key(goal.metric)}" for goal in answer.objectives)
    rows = [
        ["Designs to choose from", count(answer.space_size)],
        ["Modules", listed(answer.modules, 40) if answer.modules else NOTHING],
        ["Objective", goals],
        ["Requirements", ", ".join(answer.requirements) or NOTHING],
        ["Named designs", ", ".join(answer.named_designs) or NOTHING],
        ["Solver", f"{answer.solver}: {answer.why_solver}"],
    ]
    yield Section("", [Lead("The study is valid."), Table(["", ""], rows)])
    yield Section("The tables, as they were read", list(as_read_blocks(answer.tables, answer.understood)))
    groups: dict[str, list[str]] = {}
    for label in answer.metrics:
        name = name_in(label)
        groups.setdefault(legend.of(label)["group"], []).append(name if name in answer.metrics else f"MODULE.{name}")
    rows = [[group, ", ".join(dict.fromkeys(names))] for group, names in groups.items()]
    yield Section("Available metrics", [Table(["Group", "Metrics"], rows)])
