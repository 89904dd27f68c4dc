"""Studies, results and designs as a notebook shows them: the report's own sections, with no chart but the explorer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from html import escape

from ...answers.commands import Solved
from ...answers.records import Data, DesignEntry, strict
from ...answers.scores import Scores
from ...problems.designs.layout import DesignData
from ...study.study import CheckedStudy
from .. import pages
from ..formatting.blocks import Explorer, Figure, Lead, Section, Text
from ..formatting.numbers import Legend, plural
from ..topics.designs import page as design_pages
from ..topics.inputs import as_written, input_blocks
from .templating import template

_LONGEST_DESIGN = 300


def _html(sections: Iterable[Section]) -> str:
    shown = [
        replace(section, blocks=[block for block in section.blocks if not isinstance(block, Figure)])
        for section in sections
    ]
    return template("notebook.html").render(sections=[section for section in shown if section.blocks], cautions=0)


def study_html(study: CheckedStudy) -> str:
    return _html([Section(study.spec.name or "Study", list(input_blocks(as_written(study))))])


def result_html(answer: Solved, details: Data) -> str:
    notes = [Text(warning) for warning in pages.further_warnings(answer)]
    page = list(pages.page(answer, details))
    sections = [section for section in page if Explorer() not in section.blocks]
    sections.insert(sum(not section.is_detail for section in sections), Section("Cautions", notes))
    if not any(Explorer() in section.blocks for section in page):
        return _html(sections)
    return _html(sections[:1]) + _explorer_frame(answer, details) + _html(sections[1:])


def _explorer_frame(answer: Solved, details: Data) -> str:
    """A frame keeps its scripts and styles apart from the notebook's, and from those of another result."""
    from .html import explorer_page  # Altair is slow to load

    page = escape(explorer_page(answer, details))
    return f'<iframe title="Explorer" style="width: 100%; height: 50rem; border: 0" srcdoc="{page}"></iframe>'


def design_html(name: str, design: DesignData, metrics: Data, details: Data) -> str:
    legend = Legend(details)
    entry = DesignEntry(name=name, feasible=True, design=design, metrics=strict(metrics), requirements=[])
    lead = Lead(f"'{name}' is {legend.in_words(design)}.")
    blocks = [*design_pages.outline_blocks(design, legend), *design_pages.figure_tables([entry], legend)]
    return _html([Section("", [lead, *blocks]), *design_pages.layout_sections(design, legend)])


def summary(answer: Solved, scores: Scores, details: Data) -> str:
    """One line: the design, or why there is none."""
    legend = Legend(details)
    labels = [objective.metric for objective in answer.objectives]
    if not answer.designs and answer.explanation and answer.explanation.conflicts:
        conflicts = [" together with ".join(conflict) for conflict in answer.explanation.conflicts]
        return "no design meets " + "; nor ".join(conflicts)
    if not answer.designs:
        why = f"before the {answer.stopped}" if answer.stopped else "by a search that proves nothing"
        return (
            "no design meets the requirements"
            if answer.status == "infeasible"
            else f"no feasible design was found {why}"
        )
    if len(labels) > 1:
        return f"a front of {plural(len(answer.designs), 'design')} for {' and '.join(labels)}"
    _, _, design, metrics = next(scores.plain(slice(1)))
    text = scores.naming.describe(design)
    text = text if len(text) <= _LONGEST_DESIGN else text[:_LONGEST_DESIGN] + "…"
    return f"{text}, with {labels[0]} {legend.figure(labels[0], strict(metrics))}"
