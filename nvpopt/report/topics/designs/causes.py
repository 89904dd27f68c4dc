"""Where a design fails: its main causes in a sentence, and all of them in a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import isclose

from ....answers.labels import presentation_of
from ....answers.records import DesignEntry
from ....problems.metrics.presentation import Failure, When
from ....study.errors import listed
from ...formatting.blocks import Block, Page, Section, Table, Text
from ...formatting.numbers import Legend, percent
from ...formatting.titles import title
from ..structure.page import weakest_spots

_MOST_DESIGNS, _MOST_EXPLAINED, _MOST_CAUSES, _MAIN_CAUSES = 5, 4, 8, 3
LEAST_SHARE = 1e-3
"""A cause with less would show as 0.0%, and is left out."""
_MAIN_SOURCE = 0.05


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


def _shown_labels(entry: DesignEntry, legend: Legend) -> list[str]:
    return [label for label in explained_labels(entry) if legend.applies(label)]


def _greatest(shares: dict[str, float], least: float) -> list[tuple[str, float]]:
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    return [(name, share) for name, share in ranked[:_MAIN_CAUSES] if share >= least]


def _are_one_figure(entry: DesignEntry, first: str, second: str) -> bool:
    """As the mean unavailability is the service unreliability, where nothing but outages can fail a request."""
    values = entry.metrics.get(first), entry.metrics.get(second)
    return bool(values[0] and values[1] and isclose(values[0], values[1], rel_tol=1e-9))


def _main_causes(entry: DesignEntry, asked: Sequence[str], legend: Legend) -> str:
    """Of the first figure that was asked for or, if none of those has causes, of the widest."""
    labels = _shown_labels(entry, legend)
    if not entry.causes or not labels:
        return ""
    failure_sides = [legend.failure_side(label) for label in asked]
    label = labels[0]
    figure = f"{cause_title(entry, label)} ({legend.figure(label, entry.metrics)})"
    for side, candidate in product(failure_sides, labels):
        if side == candidate or _are_one_figure(entry, side, candidate):
            label, figure = candidate, title(side)
            break

    sentences = []
    causes = entry.causes[label]
    parts = _greatest(causes.parts, LEAST_SHARE)
    if len(parts) == 1 and isclose(parts[0][1], 1):
        parts = []  # That the only part is to blame says nothing.
    if parts:
        (first, first_share), *others = parts
        gains = [f"by {percent(first_share)} if {first} never failed"]
        gains += [f"by {percent(share)} for {name}" for name, share in others]
        sentences.append(f"{figure} would fall {listed(gains)}.")
    sources = _greatest(causes.sources, _MAIN_SOURCE)
    if sources and len(causes.sources) > 1:
        shares = listed([f"{name} ({percent(share)})" for name, share in sources])
        sentences.append(f"By source: {shares}." if parts else f"{figure} comes from {shares}.")
    return " ".join(sentences)


def _table(entry: DesignEntry, corner: str, legend: Legend) -> Iterator[Block]:
    labels = _shown_labels(entry, legend)
    if entry.causes and labels:
        rows = [["The figure", *(legend.figure(label, entry.metrics) for label in labels)]]
        rows += _cause_rows("Source", [entry.causes[label].sources for label in labels])
        rows += _cause_rows("Part", [entry.causes[label].parts for label in labels])
        yield Table([corner, *(f">{cause_title(entry, label)}" for label in labels)], rows)


def cause_sections(entries: Sequence[DesignEntry], asked: Sequence[str], legend: Legend) -> Page:
    summaries: list[Block] = []
    tables: list[Block] = []
    for entry in entries[:_MOST_DESIGNS]:
        name = entry.name if len(entries) > 1 else ""
        for text in (_main_causes(entry, asked, legend), weakest_spots(entry)):
            if text:
                summaries.append(Text(f"'{name}': {text}" if name else text))
        tables += _table(entry, name, legend)
    if summaries:
        yield Section("Main causes", summaries)
    if tables:
        note = Text("A share is how much of the figure would go if that source or part never failed, so they overlap.")
        yield Section("Where it fails", [*tables, note], is_detail=True)
