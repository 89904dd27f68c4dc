"""The sections that describe designs, and the pages of `evaluate` and `check`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from math import isclose

from ....answers.commands import Checked, Evaluated
from ....answers.labels import COST_TERMS, module_in, name_in, presentation_of
from ....answers.records import CategoryShare, CheckedRequirement, DesignEntry, ObservedTests, StatedLimit
from ....problems.designs.layout import DesignData
from ....problems.metrics.presentation import CurveKind, Failure, When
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

_SIDE_BY_SIDE = 5
_MOST_EXPLAINED, _MOST_CAUSES = 4, 8
LEAST_SHARE = 1e-3
"""A cause with less would show as 0.0%, and is left out."""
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
    plain = legend.of(label)["unit"] not in ("time", "rate", "cost")
    return f"{_SIGNS[requirement.operator]} {setting(limit) if plain else legend.show(label, float(limit))}"


def rule(requirement: StatedLimit, legend: Legend) -> str:
    return f"{title(requirement.metric)} {limit_of(requirement, legend)}"


def _has_ties(legend: Legend) -> bool:
    return any(rows for tables in (legend.ties or {}).get("rows", {}).values() for rows in tables.values())


def diagrams(design: DesignData, legend: Legend) -> Iterator[Block]:
    if layout := structure_drawing(design, legend):
        yield StructureDiagram(layout)
    if len(design.get("modules", ())) <= 8 and (not layout or _has_ties(legend)):
        yield Diagram(design, legend.naming, legend.ties, in_series=not legend.structure)


def layout_blocks(design: DesignData, legend: Legend) -> Iterator[Block]:
    if "modules" in design:
        rows = [[name, legend.naming.describe(own, name)] for name, own in design["modules"].items()]
        yield Table(["Module", "Design"], rows)
    yield from diagrams(design, legend)
    if "(maintenance ×" in legend.describe(design):
        yield Text("Maintenance ×2 means that a version is repaired twice as fast, by a team that costs twice as much.")


def _verdict(requirement: CheckedRequirement, missed_held_out: Collection[str]) -> str:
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
            _verdict(requirement, missed_held_out),
        ]
        for entry in entries
        for requirement in entry.requirements
    ]
    if len(entries) == 1:  # Its name says nothing.
        header, rows = header[1:], [row[1:] for row in rows]
    if rows:
        yield Table(header, rows)
    yield from whole_figure_blocks(entries, legend)
    if any(legend.of(each.metric)["unit"] == "probability" for each in entries[0].requirements):
        yield Text("A probability's margin is the unused share of the failures that its limit allows.")


def cost_section(entry: DesignEntry, legend: Legend) -> Page:
    """It is left out where the total is a single term."""
    metrics = entry.metrics
    total = metrics.get(SPEND)
    terms = [name for name in COST_TERMS if metrics.get(name)]
    if total and len(terms) > 1:
        rows = [[title(name), legend.figure(name, metrics), percent(metrics[name] / total)] for name in [*terms, SPEND]]
        yield Section("Cost", [Table(["Part", ">Cost", ">Share"], rows), Figure(Chart.COSTS)])


def _is_listed(label: str, entries: Sequence[DesignEntry], legend: Legend) -> bool:
    """A cost that none of the designs has is left out. A module's probability is listed on its failure side alone."""
    if legend.of(label)["group"] == "cost" and not any(entry.metrics[label] for entry in entries):
        return False
    return module_in(label) is None or legend.failure_side(label) == label


def figure_tables(entries: Sequence[DesignEntry], legend: Legend) -> Iterator[Block]:
    """Every metric, with a few designs side by side."""
    for start in range(0, len(entries), _SIDE_BY_SIDE):
        shown = entries[start : start + _SIDE_BY_SIDE]
        labels = [label for label in shown[0].metrics if _is_listed(label, shown, legend)]
        rows = [
            [f"{title(label)} {key(label)}", *(legend.figure(label, entry.metrics) for entry in shown)]
            for label in labels
        ]
        yield Table(["Metric", *(f">{entry.name}" for entry in shown)], rows)


def left_out_sections(legend: Legend) -> Page:
    """The warnings cover only what was asked for, while the tables show every figure."""
    names = defaultdict[str, list[str]](list)
    for name, metric in legend.metrics.items():
        if sources := metric.get("leaves_out"):
            names["; ".join(sources)].append(name)
    if lines := [Text(f"Left out of {listed(own, len(own))}: {text}.") for text, own in names.items()]:
        yield Section("What these figures leave out", [*lines], is_detail=True)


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
        yield Section("Recorded tests", [Table(header, rows), Figure(Chart.COFAILURES)])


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


def explained_labels(entry: DesignEntry) -> list[str]:
    """The figures whose causes are shown. The worst service, and a mission that is all but lost, only if asked for."""
    asked = [presentation_of(requirement.metric) for requirement in entry.requirements]
    asked_service = [presentation for presentation in asked if presentation.failure is Failure.REQUEST]
    asks_worst_service = any(presentation.top_event is When.WORST for presentation in asked_service)
    asks_mission = any(presentation.failure is Failure.MISSION for presentation in asked)
    if entry.ensemble and not asked_service:
        return []  # Its recorded answers say more than a model of independent faults.

    def is_shown(label: str) -> bool:
        presentation = presentation_of(label)
        if presentation.failure is Failure.REQUEST:
            return (presentation.top_event is When.WORST) == asks_worst_service
        if presentation.failure is Failure.MISSION and not asks_mission:
            return not entry.safety and entry.metrics[label] < 0.5
        return True

    return [label for label in entry.causes or () if is_shown(label)][:_MOST_EXPLAINED]


def cause_title(entry: DesignEntry, label: str) -> str:
    """In a safety function whose runs never fail, the service figure is the PFDavg."""
    same = entry.safety and isclose(entry.metrics[label] or 0.0, entry.safety.pfd_avg, rel_tol=1e-9)
    return "PFDavg" if same else title(label)


def _cause_rows(kind: str, shares_by_figure: Sequence[dict[str, float]]) -> Iterator[list[str]]:
    """The sources, or the parts, that have the greatest share in any of the figures."""
    greatest: dict[str, float] = {}
    for shares in shares_by_figure:
        for name, share in shares.items():
            greatest[name] = max(greatest.get(name, 0.0), abs(share))
    ranked = sorted(greatest, key=lambda name: -greatest[name])
    for name in ranked[:_MOST_CAUSES]:
        if greatest[name] >= LEAST_SHARE:
            # Adding 0.0 turns a rounded −0.0 into 0.0.
            cells = [percent(round(shares.get(name, 0.0), 3) + 0.0) for shares in shares_by_figure]
            yield [f"{kind}: {name}", *cells]


def cause_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    tables: list[Block] = []
    for entry in entries[:_SIDE_BY_SIDE]:
        labels = explained_labels(entry)
        if not entry.causes or not labels:
            continue
        rows = [["The figure", *(legend.figure(label, entry.metrics) for label in labels)]]
        rows += _cause_rows("Source", [entry.causes[label].sources for label in labels])
        rows += _cause_rows("Part", [entry.causes[label].parts for label in labels])
        corner = entry.name if len(entries) > 1 else ""
        tables.append(Table([corner, *(f">{cause_title(entry, label)}" for label in labels)], rows))
    if tables:
        note = Text("A share is how much of the figure would go if that source or part never failed, so they overlap.")
        yield Section("Where it fails", [*tables, note, Figure(Chart.CAUSES)])


def curve_section(entries: Sequence[DesignEntry] = ()) -> Section:
    kinds = list(CurveKind)
    if entries and entries[0].safety:
        kinds.remove(CurveKind.AVAILABILITY)  # its sawtooth is drawn already
    return Section("Over time", [Figure(kind) for kind in kinds], is_detail=True)


def evaluate_page(answer: Evaluated, legend: Legend) -> Page:
    entries = list(answer.designs)
    text, judged = f"{plural(len(entries), 'design')} evaluated.", bool(entries[0].requirements)
    if judged:
        text += f" Meeting all requirements: {', '.join(e.name for e in entries if e.feasible) or 'none'}."
    blocks: list[Block] = [
        Lead(text),
        Table(["Name", "Design"], [[e.name, legend.describe(e.design)] for e in entries]),
    ]
    yield Section(
        "", [*blocks, *(diagrams(entries[0].design, legend) if len(entries) == 1 or legend.structure else [])]
    )
    if judged:
        yield Section("Requirements", list(requirement_blocks(entries, legend)))
    yield Section("Figures", [*figure_tables(entries, legend), Figure(Chart.COSTS)])
    yield from left_out_sections(legend)
    yield from safety_sections(entries, legend)
    yield from weak_spot_sections(entries, legend)
    yield from cause_sections(entries, legend)
    yield from ensemble_sections(entries, legend)
    yield from evidence_sections(entries)
    yield curve_section(entries)


def check_page(answer: Checked, legend: Legend) -> Page:
    goals = ", ".join(f"{each.sense} {in_words(each.metric)} {key(each.metric)}" for each in answer.objectives)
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
