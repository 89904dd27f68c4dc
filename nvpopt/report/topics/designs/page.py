"""The sections that describe designs, and the pages of `evaluate` and `check`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from math import isclose

from ....answers.commands import Checked, Evaluated
from ....answers.records import CategoryShare, CheckedRequirement, DesignEntry, ObservedTests, StatedLimit
from ....problems.designs.layout import DesignData
from ....study.errors import listed
from ...formatting.blocks import Block, Caveat, Diagram, Figure, Lead, Page, Section, StructureDiagram, Table, Text
from ...formatting.numbers import NOTHING, Legend, count, number, percent, plural
from ...formatting.titles import in_words, key, title
from ..account import as_read_blocks
from ..ensembles.page import ensemble_sections, errors_section
from ..safety.page import safety_sections
from ..structure.drawing import structure_drawing
from ..structure.page import weak_spot_sections

COSTS = ("build_cost", "maintenance_cost", "operation_cost", "downtime_cost")
_SIDE_BY_SIDE = 5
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
        for each in entry.whole_system or ():
            times = f", {number(each.ratio, 2)} times as bad" if each.ratio else ""
            yield Caveat(
                f"{f'{entry.name}: ' * (len(entries) > 1)}{title(each.narrow)} counts only some sources of failure. "
                f"By all of them, the {in_words(each.metric)} is {legend.show(each.metric, each.value)}{times}."
            )


def requirement_blocks(
    entries: Sequence[DesignEntry], legend: Legend, missed_held_out: Collection[str] = ()
) -> Iterator[Block]:
    skip = len(entries) == 1
    rows = [
        [
            entry.name,
            f"{rule(each, legend)} {key(each.metric)}",
            legend.figure(each.metric, entry.metrics),
            percent(each.margin, "+"),
            _verdict(each, missed_held_out),
        ][skip:]
        for entry in entries
        for each in entry.requirements
    ]
    if rows:
        yield Table(["Design", "Requirement", ">Value", ">Margin", ""][skip:], rows)
    yield from whole_figure_blocks(entries, legend)
    if any(legend.of(each.metric)["unit"] == "probability" for each in entries[0].requirements):
        yield Text("A probability's margin is the unused share of the failures that its limit allows.")


def cost_section(entry: DesignEntry, legend: Legend) -> Page:
    metrics = entry.metrics
    if total := metrics.get("total_cost"):
        names = [name for name in (*COSTS, "total_cost") if metrics.get(name)]
        rows = [[title(name), legend.figure(name, metrics), percent(metrics[name] / total)] for name in names]
        if len(rows) > 2:
            yield Section("Cost", [Table(["Part", ">Cost", ">Share"], rows), Figure("costs")])


def figure_tables(entries: Sequence[DesignEntry], legend: Legend) -> Iterator[Block]:
    """Every metric, with a few designs side by side."""
    for start in range(0, len(entries), _SIDE_BY_SIDE):
        own = entries[start : start + _SIDE_BY_SIDE]
        labels = [
            label
            for label in own[0].metrics
            if (legend.of(label)["group"] != "cost" or any(entry.metrics[label] for entry in own))
            and (legend.failure_side(label) == label or "." not in label)
        ]
        rows = [
            [f"{title(label)} {key(label)}", *(legend.figure(label, entry.metrics) for entry in own)]
            for label in labels
        ]
        yield Table(["Metric", *(f">{entry.name}" for entry in own)], rows)


def left_out_sections(legend: Legend) -> Page:
    """The warnings cover only what was asked for, while the tables show every figure."""
    names = defaultdict[str, list[str]](list)
    for name, metric in legend.metrics.items():
        if sources := metric.get("leaves_out"):
            names["; ".join(sources)].append(name)
    if lines := [Text(f"Left out of {listed(own, len(own))}: {text}.") for text, own in names.items()]:
        yield Section("What these figures leave out", [*lines], in_terminal=False)


def _owner(entry: DesignEntry, record: ObservedTests | CategoryShare) -> str:
    return entry.name + (f", {record.module}" if record.module else "")


def evidence_sections(entries: Sequence[DesignEntry], categories_in_terminal: bool = True) -> Page:
    if entries[0].ensemble:
        yield Section("Price and accuracy", [Figure("ensemble")], in_terminal=False)
        yield errors_section()
    elif rows := [
        [
            _owner(entry, each),
            f"{each.failures:,} of {each.tests:,}",
            number(each.observed, 4) if each.failures else "none seen",
            number(each.upper, 4),
            number(each.independent, 4),
        ]
        for entry in entries
        for each in (entry.observed or ())
    ]:
        header = ["Design", ">Tests failed", ">Observed", ">95% bound", ">If independent"]
        yield Section("Recorded tests", [Table(header, rows), Figure("cofailures")])
    rows = [
        [
            _owner(entry, each),
            each.category,
            percent(each.share_of_runs),
            number(each.run_failure_probability, 4),
            percent(each.share_of_failures),
        ]
        for entry in entries
        for each in (entry.categories or ())
    ]
    if len({row[1] for row in rows}) > 1:
        header = ["Design", "Category", ">Share of runs", ">Failure probability", ">Share of failures"]
        yield Section("Where runs fail", [Table(header, rows)], categories_in_terminal)


def explained_labels(entry: DesignEntry) -> list[str]:
    """The figures whose causes are shown. The worst service, and a mission that is all but lost, only if asked for."""
    asked = " ".join(each.metric for each in entry.requirements)
    worst = "max_service" in asked or "min_service" in asked
    labels = [
        label for label in entry.causes or () if "service_unreliability" not in label or ("max_" in label) == worst
    ]
    labels = [] if entry.ensemble and "service" not in asked else labels
    likely = 0 if entry.safety else 0.5
    return [x for x in labels if "mission" not in x or "mission" in asked or entry.metrics[x] < likely][:4]


def cause_title(entry: DesignEntry, label: str) -> str:
    """In a safety function whose runs never fail, the service figure is the PFDavg."""
    same = entry.safety and isclose(entry.metrics[label] or 0.0, entry.safety.pfd_avg, rel_tol=1e-9)
    return "PFDavg" if same else title(label)


def cause_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    blocks: list[Block] = []
    for entry in entries[:_SIDE_BY_SIDE]:
        if labels := explained_labels(entry):
            causes = [(entry.causes or {})[label] for label in labels]
            rows = [["The figure", *(legend.figure(label, entry.metrics) for label in labels)]]
            for kind, shares in (
                ("source", [each.sources for each in causes]),
                ("part", [each.parts for each in causes]),
            ):
                most = {name: max(abs(own.get(name, 0)) for own in shares) for own in shares for name in own}
                for name in [name for name in sorted(most, key=lambda name: -most[name]) if most[name] >= 1e-3][:8]:
                    rows.append(
                        [
                            f"{kind.capitalize()}: {name}",
                            *(percent(round(own.get(name, 0.0), 3) + 0.0) for own in shares),
                        ]
                    )
            blocks.append(
                Table([entry.name * (len(entries) > 1), *(f">{cause_title(entry, label)}" for label in labels)], rows)
            )
    if blocks:
        note = Text("A share is how much of the figure would go if that source or part never failed, so they overlap.")
        yield Section("Where it fails", [*blocks, note, Figure("causes")])


def curve_section(entries: Sequence[DesignEntry] = ()) -> Section:
    names = ["service", "availability", "execution_time", "mission_reliability", "unacceptable_probability"]
    if entries and entries[0].safety:
        names.remove("availability")  # its sawtooth is drawn already
    return Section("Over time", [Figure(name) for name in names], in_terminal=False)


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
    yield Section("Figures", [*figure_tables(entries, legend), Figure("costs")])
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
        name = label.rpartition(".")[2]
        groups.setdefault(legend.of(label)["group"], []).append(name if name in answer.metrics else f"MODULE.{name}")
    rows = [[group, ", ".join(dict.fromkeys(names))] for group, names in groups.items()]
    yield Section("Available metrics", [Table(["Group", "Metrics"], rows)])
