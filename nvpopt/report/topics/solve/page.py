"""The page of `solve`: the decision, what its status means, and what would change it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ....answers.commands import Solved
from ....answers.labels import module_in
from ....answers.records import Explanation, Resolved, Robust, SampleShares, ShortModule
from ....problems.designs.layout import DesignData
from ....problems.problem import SPEND
from ....study.errors import listed
from ...formatting.blocks import Block, Lead, Page, Section, Table, Text, asked_labels
from ...formatting.numbers import NOTHING, Legend, count, number, percent, plural
from ...formatting.titles import in_words, title
from ..designs import comparison
from ..designs import page as designs
from ..designs.causes import cause_sections
from ..designs.page import rule
from ..ensembles import page as ensembles
from ..front.page import front_sections
from ..front.standing import named_sections, standing_blocks
from ..safety.page import safety_sections
from ..structure.page import weak_spot_sections

_BADGES = {
    "optimal": "Proved optimal",
    "feasible": "Not proved",
    "infeasible": "Proved infeasible",
    "unknown": "No answer",
}
_MOST_MARGINS = 3
_MOST_POINTS_WITH_EVIDENCE = 8
_STOPS = {"time limit": "reached its time limit", "interrupt": "was interrupted", "size limit": "ran out of room"}


def _proof(answer: Solved) -> str | None:
    """What is proved, if anything is."""
    size = count(answer.space_size)
    is_front = len(answer.objectives) > 1
    if answer.status == "optimal":
        if answer.space_size == 1:
            return "There is no other design to choose."
        if answer.robust:
            claim = "that reaches the confidence is better on average"
        elif is_front:
            claim = "adds a point to it"
        else:
            claim = "that meets the requirements is better"
        return f"This is proved: of all {size} designs, none {claim}."
    if answer.status == "infeasible":
        return f"This is proved for all {size} designs."
    if answer.covered and answer.resolution:
        match = "one of these" if is_front else "it"
        shares = [f"{percent(share)} in {in_words(label)}" for label, share in answer.resolution.items()]
        claim = f"each feasible one is matched by {match}, within {listed(shares, 10)}"
        return f"This is proved: of all {size} designs, {claim}."
    return None


def _doubt(answer: Solved, legend: Legend) -> str:
    """What a search with no proof leaves open."""
    ending = _STOPS[answer.stopped] if answer.stopped else "was a heuristic one"
    missed = "a better" if answer.designs else "a feasible"
    text = f"The search {ending}, so {missed} design may exist among the {count(answer.space_size)}."
    if answer.bound is None:
        return text
    label = answer.objectives[0].metric
    text += f" None can have a better {in_words(label)} than {legend.show(label, answer.bound)}"
    if answer.gap is not None:
        text += f", a gap of {percent(answer.gap)}"
    return f"{text}."


def _meaning(answer: Solved, legend: Legend) -> str:
    """What the status promises."""
    text = _proof(answer)
    if text is None:
        return _doubt(answer, legend)
    if answer.robust:
        text += " This holds for the samples drawn."
    if answer.own_constraints:
        text += " This holds under the constraints added to the Pyomo model."
    return text


def _decision(answer: Solved, legend: Legend) -> str:
    if not answer.designs:
        return _no_design(answer)
    if len(answer.objectives) > 1:
        return _front_in_words(answer)
    return _optimum_in_words(answer, legend)


def _no_design(answer: Solved) -> str:
    if answer.status != "infeasible":
        return "No feasible design was found."
    if answer.robust:
        return f"No design meets the requirements in {percent(answer.robust.confidence)} of the samples."
    return "No design meets the requirements."


def _front_in_words(answer: Solved) -> str:
    if answer.covered:
        front = "coarse front"
    elif answer.status == "optimal":
        front = "Pareto front"
    else:
        front = "best front found"
    labels = listed([in_words(objective.metric) for objective in answer.objectives], 10)
    size = answer.selected_from or len(answer.designs)
    if size == 1:
        return f"The {front} for {labels} has 1 design, so there is nothing to trade."
    return f"The {front} for {labels} has {plural(size, 'design')}: each trades one for another."


def _optimum_in_words(answer: Solved, legend: Legend) -> str:
    best = answer.designs[0]
    (goal,) = answer.objectives
    label = goal.metric
    is_cheapest = legend.of(label)["unit"] == "cost" and goal.sense == "minimize"
    kind = "cheapest" if is_cheapest else "best"
    if answer.robust:
        kind += " robust"
    noun = "design" if answer.status == "optimal" else "design found"

    text = f"The {kind} {noun} is {legend.in_words(best.design)}. "
    if legend.is_price_of_a_request(label):
        text += f"It costs {legend.figure(label, best.metrics)} requests"
    else:
        text += f"Its {in_words(label)} is {legend.figure(label, best.metrics)}"
    if not is_cheapest and best.metrics.get(SPEND):
        text += f", at a total cost of {legend.figure(SPEND, best.metrics)}"
    return f"{text}.{_downtime(answer, legend)}"


def _downtime(answer: Solved, legend: Legend) -> str:
    """If the study asks about service."""
    for label in asked_labels(answer):
        downtime = legend.as_downtime(label, answer.designs[0].metrics)
        if downtime and module_in(label) is None:
            return f" Its service is out for {downtime}."
    return ""


def _shares(shares: SampleShares, samples: int) -> str:
    text = f"meets all requirements in {percent(shares.share)} of the {samples:,} samples that were searched"
    if shares.fresh_share is None:
        return f"{text}. There was no time to try it on fresh ones."
    return (
        f"{text}, and in {percent(shares.fresh_share)} of as many fresh ones (95% interval: "
        f"{percent(shares.fresh_low)} to {percent(shares.fresh_high)})."
    )


def _robust(answer: Solved, robust: Robust, legend: Legend) -> Iterator[Block]:
    if answer.designs:
        label = answer.objectives[0].metric
        expected = legend.show(label, robust.expected_objective)
        among = "those" if answer.status == "optimal" else "those found"
        yield Text(
            f"The design has the best expected {in_words(label)}, {expected}, of {among} that reach the confidence of "
            f"{percent(robust.confidence)}. It {_shares(robust, robust.samples)} "
            "All other figures here are at the stated inputs."
        )
    elif robust.nearest:
        nearest = robust.nearest
        yield Text(f"One of the nearest, {legend.brief(nearest.design)}, {_shares(nearest, robust.samples)}")


def held_out_remark(answer: Solved) -> str:
    """What to expect beyond the recorded tests, if the design was chosen on them."""
    if answer.cross_validation == [] and not answer.designs[0].held_out:
        return " The choice was made on the recorded tests, and has no held-out estimate."
    return "".join(f" {text}" for text in ensembles.held_out_words(answer.cross_validation or ()))


def _shortfall(short: ShortModule) -> str:
    when = "" if short.share == 1 else f", which is reached {percent(short.share)} of the time"
    return (
        f"{short.module or 'A design'} can have a capacity of at most {number(short.most_capacity)}, short of the "
        f"demand of {number(short.demand)}{when}."
    )


def _conflict(requirements: list[str]) -> str:
    if len(requirements) == 1:
        return f"No design can meet {requirements[0]}."
    return f"These conflict: {'; '.join(requirements)}."


def _explanation(explanation: Explanation, legend: Legend) -> Page:
    blocks: list[Block] = [Text(_conflict(group)) for group in explanation.conflicts]
    if explanation.short_of_demand:
        remedy = "Allow more copies under max_count and choose.versions, or offer larger ones."
        blocks.append(Text(" ".join([*map(_shortfall, explanation.short_of_demand), remedy])))

    rows = []
    for reach in explanation.requirements:
        if not reach.requirement.startswith("rule:"):
            alone = legend.show(reach.metric, reach.best_alone)
            with_others = legend.show(reach.metric, reach.best_with_others)
            rows.append([reach.requirement, alone, with_others, "" if reach.proved else "not proved"])
    if rows:
        blocks.append(Table(["Requirement", ">Best on its own", ">Best if the others hold", ""], rows))
    if not blocks:
        blocks.append(Text("An objective is undefined for every design, as a time to failure is without a majority."))
    yield Section("Why", blocks)

    nearest = explanation.nearest
    if nearest:
        text = legend.brief(nearest.design)
        cost = nearest.metrics.get(SPEND)
        if cost:
            text += f", at a total cost of {legend.show(SPEND, cost)}."
        yield Section("The nearest design", [Text(text), *designs.requirement_blocks([nearest], legend)])


def _runners_up(answer: Solved, legend: Legend) -> Page:
    best, *others = answer.designs
    if not others:
        return
    label = answer.objectives[0].metric
    _, *values = legend.apart(label, [entry.metrics for entry in answer.designs])
    columns = [(f">{title(label)}", values)]
    for place, requirement in enumerate(best.requirements[:_MOST_MARGINS]):
        margins = [percent(entry.requirements[place].margin, "+") for entry in others]
        columns.append((f">Margin of {in_words(requirement.metric)}", margins))
    shares = [entry.under_uncertainty.share for entry in others if entry.under_uncertainty]
    if shares:
        # Only a design that never misses shows 100%.
        columns.append((">Samples that meet all", [f"{min(share, 0.99) if share < 1 else 1:.0%}" for share in shares]))
    columns.append(("Design", [legend.brief(entry.design, best.design) for entry in others]))
    header, cells = zip(*columns, strict=True)
    yield Section("Runners-up", [Table(header, list(zip(*cells, strict=True)))], is_detail=True)


def priced(row: Resolved, legend: Legend, other: DesignData | None = None) -> list[str]:
    """The objective, its change and the design, from a solve under other requirements."""
    doubt = " (not proved)" if row.status == "feasible" else ""
    design = "none found" if row.status == "unknown" else legend.brief(row.design, other) + doubt
    change = legend.show(row.objective, row.change, sign="+") if row.change else NOTHING
    return [legend.show(row.objective, row.value), change, design]


def _next_nines(answer: Solved, legend: Legend) -> Page:
    steps = [row for row in answer.nines or () if row.step == 1]
    rows = []
    for row in steps:
        value, change, design = priced(row, legend)
        if row.design is None:
            rows.append([rule(row, legend), "", "", design])
        else:
            rows.append([rule(row, legend), value, change, "not proved" if row.status == "feasible" else ""])
    if any(row.design for row in steps):
        header = ["", f">{title(steps[0].objective)}", ">Change", ""]
        yield Section("What a further nine costs", [Table(header, rows)])
    elif steps:
        yield Section("What a further nine costs", [Text(f"{limit}: {why}.") for limit, _, _, why in rows])


def _nines(answer: Solved, legend: Legend) -> Page:
    """A share of some thousand recorded answers has no nines to buy."""
    if answer.designs[0].ensemble:
        return
    is_front = len(answer.objectives) > 1
    if not is_front:
        yield from _next_nines(answer, legend)
    steps = [row for row in answer.nines or () if row.step or is_front]
    if any(row.design for row in steps):
        rows = [[rule(row, legend), *priced(row, legend, answer.designs[0].design)] for row in steps]
        header = ["Requirement", f">{title(steps[0].objective)}", ">Change", "Design"]
        yield Section("What each further nine costs", [Table(header, rows)], is_detail=True)


def _opening(answer: Solved, legend: Legend, misses_held_out: bool) -> Iterator[Block]:
    """The answer in a few sentences, and what to change for it."""
    badge = "Misses a requirement on held-out tests" if misses_held_out else _BADGES[answer.status]
    if answer.covered and answer.designs and not misses_held_out:
        badge = "Proved within the resolution"
    yield Lead(f"{_decision(answer, legend)} {_meaning(answer, legend)}{held_out_remark(answer)}", badge)
    has_optimum = bool(answer.designs) and len(answer.objectives) == 1
    if has_optimum:
        yield from designs.outline_blocks(answer.designs[0].design, legend)
        yield from map(Text, ensembles.saving_words(answer.designs[0], legend))
    if answer.robust:
        yield from _robust(answer, answer.robust, legend)
    if has_optimum:
        if answer.designs[0].under_uncertainty:
            yield comparison.uncertainty_block(answer.designs[0].under_uncertainty)
        yield from comparison.change_blocks(answer, legend)


def _requirement_blocks(answer: Solved, legend: Legend, missed_held_out: list[str]) -> Iterator[Block]:
    before = comparison.baseline(answer)
    if before is None:
        yield from designs.requirement_blocks(answer.designs[:1], legend, missed_held_out)
        return
    yield from comparison.comparison_blocks(answer, before, legend, missed_held_out)
    misses_a_requirement = not all(requirement.met for requirement in before.requirements)
    if not misses_a_requirement and not before.beaten_by:  # The table does not show why it is not the answer.
        yield from standing_blocks(answer, legend, [before])


def _optimum_sections(answer: Solved, legend: Legend, missed_held_out: list[str]) -> Page:
    best, asked = answer.designs[0], asked_labels(answer)
    yield from designs.layout_sections(best.design, legend)
    requirements = list(_requirement_blocks(answer, legend, missed_held_out))
    if requirements:
        yield Section("Requirements" if best.requirements else "", requirements)
    yield from safety_sections([best], legend)
    yield from weak_spot_sections([best], legend)
    yield from cause_sections([best], asked, legend)
    yield from designs.cost_section(best, legend)
    yield from _runners_up(answer, legend)
    yield from _nines(answer, legend)
    if len(answer.named_designs or ()) > 1 or comparison.baseline(answer):
        yield from named_sections(answer, legend)
    yield from ensembles.held_out_sections(best, answer.cross_validation or (), legend)
    yield from ensembles.ensemble_sections([best], legend)
    yield from designs.evidence_sections([best])
    yield designs.curve_section(legend, [best])
    figures = designs.figure_tables([best], legend, designs.main_labels(best, asked, legend))
    yield Section("All figures", list(figures), is_detail=True)
    yield from designs.left_out_sections(legend)


def _sections_of_front(answer: Solved, legend: Legend) -> Page:
    points = answer.designs
    yield from front_sections(answer, legend)
    for section in safety_sections(points[:1], legend):
        yield replace(section, is_detail=True)  # It is about one point of many.
    yield from _nines(answer, legend)
    yield from ensembles.held_out_sections(points[0], answer.cross_validation or (), legend)
    yield from designs.evidence_sections(points[:_MOST_POINTS_WITH_EVIDENCE])
    yield designs.curve_section(legend, points)


def solve_page(answer: Solved, legend: Legend) -> Page:
    missed = [text for held_out in answer.cross_validation or () for text in held_out.misses or ()]
    yield Section("", list(_opening(answer, legend, bool(missed))))
    if answer.explanation:
        yield from _explanation(answer.explanation, legend)
    if answer.designs and len(answer.objectives) > 1:
        yield from _sections_of_front(answer, legend)
    elif answer.designs:
        yield from _optimum_sections(answer, legend, missed)
    else:
        yield from named_sections(answer, legend)
    why = f" ({answer.why_solver})" if answer.why_solver else ""
    effort = f"{plural(answer.evaluations, 'design')} examined in {answer.seconds:.2f} s"
    yield Section("Search", [Text(f"Status {answer.status}. Solver {answer.solver}{why}: {effort}.")], is_detail=True)
