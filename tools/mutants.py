"""The sabotages of `make mutants`. Each would make some proof false, and names the test that must notice.

A new search or bound gets at least one: skip it, overstate it by 1%, or let it drop what is not dominated.
"""

from __future__ import annotations

from typing import NamedTuple


class Mutant(NamedTuple):
    name: str
    file: str
    """Within nvpopt/."""
    sound: str
    sabotaged: str
    test: str
    """Within tests/."""


def contract(run: str) -> str:
    return f"solvers/test_contract.py::test_a_solver_gives_what_enumeration_does[{run}]"


def skipped(what: str, file: str, statement: str, test: str) -> Mutant:
    return Mutant(f"skip {what}", file, statement, "pass", test)


def overstated(what: str, file: str, expression: str, test: str) -> Mutant:
    return Mutant(f"overstate {what} by 1%", file, expression, f"({expression}) * 1.01", test)


MODULE = contract("exact-one_module-proof_alone")
SERIES = contract("exact-series-proof_alone")
STRUCTURE = contract("exact-structure-proof_alone")
FRONT = contract("exact-front-proof_alone")
ROBUST = contract("exact-robust-proof_alone")
MODULE_NODES = "solvers/exact/module/test_bounds.py"
TOLERANCE = "models/metrics/test_tolerance.py"
SERIES_NODES = "solvers/exact/series/test_tree.py"
STRUCTURE_NODES = "solvers/exact/structure/test_tree.py"
WINDOWS = "solvers/exact/fronts/test_windows.py"
GROUPS = "solvers/robust/test_group_relaxation.py"
TIGHTNESS = "models/bounds/test_tightness.py"
FAILOVER = "models/bounds/test_failover.py"
FAILOVER_IN_SERIES = "models/bounds/failover_in_series.py"
FAILOVER_ON_STRUCTURE = "models/bounds/failover_on_structure.py"
LEFT_OUT = "study/catalogue/test_left_out.py"
PREMISES = "solvers/bounds/test_premises.py"

SEARCHES = [
    skipped("the complete search", "solvers/branch_and_bound.py", "complete_search(tree)", MODULE),
    Mutant(
        "take any beam for a complete search",
        "solvers/branch_and_bound.py",
        "if left_out is None:",
        "if True:",
        contract("exact-series-cramped"),
    ),
    skipped("the proof of a module", "solvers/exact/module/proof.py", "prove(trees[0])", MODULE),
    skipped(
        "the proof in series", "solvers/exact/solver.py", "prove_search(SeriesTree(search, features, tables))", SERIES
    ),
    skipped(
        "the proof on a structure",
        "solvers/exact/solver.py",
        "prove_search(StructureTree(search, relaxation))",
        STRUCTURE,
    ),
    skipped("the search of a window", "solvers/exact/fronts/windows.py", "complete_search(self)", FRONT),
    Mutant(
        "forget the corners that windows leave open",
        "solvers/exact/fronts/windows.py",
        "return [self._corners]",
        "return []",
        contract("exact-front-cramped"),
    ),
    Mutant(
        "split a box in its first goal only",
        "solvers/epsilon_constraint.py",
        "np.flatnonzero(point > -np.inf).tolist()",
        "[0]",
        STRUCTURE,
    ),
    skipped("the robust proof", "solvers/robust/solver.py", "prove_robust_design(search, race.sieve)", ROBUST),
    Mutant(
        "deal the samples into one group too few",
        "solvers/robust/proof.py",
        "group_count = search.race.allowed_misses + 1",
        "group_count = max(search.race.allowed_misses, 1)",
        ROBUST,
    ),
    Mutant(
        "list all but the last design of each chunk",
        "solvers/exhaustive.py",
        "np.arange(*chunk)",
        "np.arange(*chunk)[:-1]",
        "solvers/test_exhaustive.py",
    ),
    Mutant(
        "believe MILP before it has the cuts",
        "solvers/milp/program.py",
        "if any(cuts_added):",
        "if False:",
        "solvers/milp/test_program.py",
    ),
    Mutant(
        "give MILP 1% less room",
        "solvers/milp/rows.py",
        "room = scaled_limit - least + _ROUNDING * magnitude",
        "room = (scaled_limit - least) * 0.99",
        "solvers/test_needles.py",
    ),
]

DOMINANCE = [
    Mutant(
        "drop an option that is not dominated",
        "solvers/options/tables.py",
        "Dominance(finite).undominated(finite, places)",
        "Dominance(finite).undominated(finite, places)[1:]",
        SERIES,
    ),
    Mutant(
        "drop dominated options where the scores do not separate",
        "solvers/options/tables.py",
        "features.separable and not complete",
        "not complete",
        SERIES,
    ),
    Mutant(
        "compare options on a structure without their risks",
        "solvers/exact/structure/relaxation.py",
        "_undominated(table.features, risks, places) if",
        "_undominated(table.features, 0 * risks, places) if",
        STRUCTURE,
    ),
    Mutant(
        "let the first option head every family",
        "solvers/exact/structure/relaxation.py",
        "dominators(prices[waiting], risks[waiting])",
        "dominators(prices[waiting], 0 * risks[waiting])",
        STRUCTURE_NODES,
    ),
    Mutant(
        "find a large module's options without the sums",
        "solvers/options/shares.py",
        "objectives.append(share)",
        "pass",
        PREMISES,
    ),
    Mutant(
        "let the archive turn away what is 1% better",
        "solvers/archive.py",
        "lenient = marks - _ROUNDING_SHARE * slack(marks)",
        "lenient = marks - 0.01 * np.minimum(np.abs(marks), 1e300)",
        "solvers/test_archive.py",
    ),
]

SHORT_CUTS = [
    Mutant(
        "shortlist a module under half of the system's limit",
        "solvers/options/shares.py",
        "criterion.sign, limit))",
        "criterion.sign, limit / 2))",
        contract("exact-series-cramped"),
    ),
    overstated(
        "the least that a module needs",
        "solvers/options/shortlists.py",
        "score - 2 * slack(score)",
        "solvers/options/test_shortlists.py",
    ),
    Mutant(
        "drop a dominated option that a runner-up needs",
        "solvers/exact/structure/relaxation.py",
        "risks]), places)",
        "risks]), 1)",
        "solvers/test_runners_up.py",
    ),
    Mutant(
        "spend a resolution twice",
        "solvers/resolution.py",
        "self.factors**part",
        "self.factors",
        "solvers/test_resolution.py",
    ),
]

PRESUMPTIONS = [
    Mutant(
        "presume that a sum is always defined",
        "solvers/bounds/premises.py",
        "criterion.bound.is_sum and criterion.measure.metric.may_be_undefined",
        "False",
        PREMISES,
    ),
    Mutant(
        "presume that no fixed part gives a resource back",
        "solvers/bounds/premises.py",
        "return not np.any(amounts < 0)",
        "return True",
        PREMISES,
    ),
    Mutant(
        "presume that no price is negative",
        "solvers/bounds/premises.py",
        "np.isfinite(prices) & (prices >= 0)",
        "np.isfinite(prices)",
        PREMISES,
    ),
    Mutant(
        "presume that a plug-in's floor sees the structure",
        "api/bound.py",
        "sees_module_alone=True",
        "sees_module_alone=False",
        PREMISES,
    ),
    Mutant("bound a monotone plug-in by its module alone", "api/bound.py", "whole=whole", "whole=False", PREMISES),
    Mutant(
        "hold every sample against the first one's limits",
        "solvers/robust/group_relaxation.py",
        "sample.problem.limits[all_rest]",
        "self.problem.limits[all_rest]",
        GROUPS,
    ),
    Mutant(
        "presume that all samples have the same hardware",
        "solvers/robust/group_relaxation.py",
        "_has_same_units(sample, first))",
        "sample.pools == first.pools)",
        GROUPS,
    ),
]

BOUNDS_OF_SOLVERS = [
    overstated("a sum", "solvers/bounds/sums.py", "copies @ prices.versions", "solvers/bounds/test_sums.py"),
    overstated(
        "the tails of whole designs", "solvers/bounds/finished.py", "self._bad_counts[bad:].sum(axis=0)", MODULE_NODES
    ),
    overstated(
        "the tails at a node",
        "solvers/exact/module/bounds.py",
        'np.einsum("nkc,nkc->nc", bad_so_far, further)',
        MODULE_NODES,
    ),
    overstated("the budget spent", "solvers/exact/module/bounds.py", "steps * self.tables.step", MODULE_NODES),
    Mutant(
        "narrow a node's budget by one step too many",
        "solvers/exact/module/bounds.py",
        "too_many) - 1",
        "too_many) - 2",
        "solvers/test_needles.py",
    ),
    overstated(
        "the chance that no unit is up",
        "solvers/exact/module/speed_table.py",
        "self._slow[unit_count, steps, 0]",
        MODULE_NODES,
    ),
    Mutant(
        "round speeds down",
        "solvers/exact/module/speed_table.py",
        "np.ceil(self.speeds / self.cell * (1 - 1e-14))",
        "np.floor(self.speeds / self.cell)",
        MODULE_NODES,
    ),
    overstated(
        "what the open modules add", "solvers/exact/series/tree.py", "self._least_features[depth]", SERIES_NODES
    ),
    overstated("the surrogates", "solvers/exact/series/surrogates.py", "rows.weights.T @ row_prices", SERIES_NODES),
    overstated(
        "a staircase",
        "solvers/exact/series/staircase.py",
        "later[:, None] + steps",
        "solvers/exact/series/test_staircase.py",
    ),
    Mutant(
        "lower a window's corners to its points",
        "solvers/exact/fronts/windows.py",
        "corners[1:, second] = points[:, 1] + slack(points[:, 1])",
        "corners[1:, second] = points[:, 1] * 0.99",
        WINDOWS,
    ),
    overstated(
        "the completions of a structure",
        "solvers/exact/structure/completions.py",
        'np.einsum("ncs,ncs->nc", mass, self._tables[depth][self._steps_in(budget)])',
        STRUCTURE_NODES,
    ),
    overstated("a system of families", "solvers/exact/structure/layers.py", "from_state[..., 0]", STRUCTURE_NODES),
    overstated(
        "another sample's tails",
        "solvers/robust/group_relaxation.py",
        "self._on_all.all_tails(bad)[:, self._sample.place]",
        GROUPS,
    ),
    overstated("the sieve", "solvers/robust/sieve.py", "finished_rests(relaxation, designs[left])", GROUPS),
    overstated(
        "the rests in a race",
        "solvers/robust/race.py",
        "tally.rest / len(self.race.samples)",
        "solvers/robust/test_race.py",
    ),
    overstated("a plug-in's tails", "api/bound.py", "self._outlook.tail(self._cases, bad)", MODULE_NODES),
    overstated("a monotone plug-in", "api/bound.py", "outlook.of_chosen(best_value)", MODULE_NODES),
]

BOUNDS_OF_MODELS = [
    overstated(
        "the chance to lose the vote", "models/bounds/module.py", "either(related.common(n).bad, wrong)", MODULE_NODES
    ),
    overstated("the worst instant", "models/bounds/over_time.py", "by_instant.max(axis=1)", MODULE_NODES),
    overstated("the mean over stretches", "models/bounds/over_time.py", "by_stretch @ stretches.shares", MODULE_NODES),
    overstated("the chance to be late", "models/bounds/execution_time.py", "either(late, wrong)", MODULE_NODES),
    overstated("the least time", "models/bounds/execution_time.py", "summary(work, shares)", MODULE_NODES),
    overstated(
        "the spare time",
        "models/bounds/execution_time.py",
        "finite_hazard(Chance(done, np.minimum(no_answer[:, None] + late, 1.0)))",
        SERIES_NODES,
    ),
    overstated("the fixed charges", "models/bounds/fixed_costs.py", "nodes.batch.fixed_in_use @ prices", MODULE_NODES),
    overstated(
        "the fixed charges in series", "models/bounds/fixed_costs.py", "(users > 0.5) @ self.prices", SERIES_NODES
    ),
    overstated("the bound of lanes", "models/bounds/lanes.py", "at_time + intact * forced", MODULE_NODES),
    overstated("a failing run", "models/bounds/mission.py", "outlook.mean_tail(right_in_time)", MODULE_NODES),
    overstated("the loss of a mission", "models/bounds/mission_loss.py", "lost * QUADRATURE", MODULE_NODES),
    overstated(
        "the outages of a module",
        "models/bounds/outage_rate.py",
        "tails @ last_straws(subsystem).weights",
        MODULE_NODES,
    ),
    overstated(
        "the outages by common elements",
        "models/bounds/common_outages.py",
        "total * copies_up",
        "models/bounds/test_common_outages.py",
    ),
    overstated(
        "the outages by two fixed parts",
        "models/bounds/common_outages.py",
        "down[first] * flow[second] + down[second] * flow[first]",
        "models/bounds/test_common_outages.py",
    ),
    overstated(
        "the outages in series", "models/bounds/outage_rate.py", "block[RATE] @ (shares * all_up)", SERIES_NODES
    ),
    overstated("the outages on a structure", "models/bounds/outage_rate.py", "best_rate * none_is_worse", TIGHTNESS),
    overstated("the worst time in series", "models/bounds/series.py", "summed.max(axis=1)", SERIES_NODES),
    overstated("the mean in series", "models/bounds/series.py", "failing @ self.weights", SERIES_NODES),
    Mutant(
        "understate the fault tolerance of a module",
        "models/bounds/tolerance.py",
        "outlook.n - outlook.m",
        "outlook.n - outlook.m - 1",
        TOLERANCE,
    ),
    Mutant(
        "understate the fault tolerance in series",
        "models/bounds/tolerance.py",
        "module < levels",
        "module <= levels",
        TOLERANCE,
    ),
    Mutant(
        "hold each module to a fault tolerance that only one needs",
        "solvers/options/features.py",
        "is_worst_of_modules and criterion.natural",
        "is_worst_of_modules",
        TOLERANCE,
    ),
    Mutant(
        "find a module's front without the system's fault tolerance",
        "solvers/options/shares.py",
        "is_on_each_module or ",
        "",
        TOLERANCE,
    ),
    Mutant(
        "take a part that wears out to be down at all times",
        "models/bounds/sawtooth.py",
        "np.maximum(means[0], _BARELY_UP)",
        "means[0]",
        "models/parts/test_wear.py::test_a_backup_that_wears_out_for_good_counts_while_it_lasts",
    ),
    overstated("the sawtooth in series", "models/bounds/sawtooth.py", "figure * QUADRATURE", TIGHTNESS),
    overstated(
        "the sawtooth on a structure",
        "models/bounds/sawtooth.py",
        "pooled.sets.shares[:, None] * factor",
        TIGHTNESS,
    ),
    overstated(
        "the states of a structure",
        "models/bounds/structure.py",
        "pooled(states.chances)[..., None] * weights",
        STRUCTURE_NODES,
    ),
    overstated(
        "the spurious trips",
        "models/bounds/trips.py",
        "outlook.of_chosen(_trips_so_far)",
        "models/bounds/test_trips.py",
    ),
    overstated("failover in a module", "models/bounds/failover.py", "outlook.of_chosen(_least_of_copies)", FAILOVER),
    overstated("failover over modules", FAILOVER_IN_SERIES, "own_interruption(batch, intact, own_parts)", FAILOVER),
    overstated("the chord of failover", FAILOVER_IN_SERIES, "ones * slope", FAILOVER),
    Mutant(
        "add failover to a structure's failures in full",
        FAILOVER_ON_STRUCTURE,
        "np.exp(-failovers.most_interruption())",
        "1.0",
        FAILOVER,
    ),
    Mutant("count fatal failures as failovers too", FAILOVER_ON_STRUCTURE, " - failovers.discount", "", FAILOVER),
    Mutant(
        "presume that a group's failures add", FAILOVER_ON_STRUCTURE, "len(system.shared_groups)", "False", FAILOVER
    ),
    Mutant(
        "hold each module to the system's limit despite failover",
        "models/bounds/failover.py",
        " and not shares_failover",
        "",
        FAILOVER,
    ),
    skipped("the free sum of a module left out", "solvers/bounds/sums.py", "least = np.minimum(least, 0.0)", LEFT_OUT),
    skipped("a lone module left out", "solvers/exact/module/proof.py", "search.offer(space.left_out)", LEFT_OUT),
]

TIES = "models/bounds/test_groups.py"
COMMON_CAUSE_GROUPS = [
    Mutant(
        "strike a row in a group's range that it covers only in part",
        "models/bounds/groups.py",
        "struck_chances[is_struck].min(axis=0)",
        "struck_chances[is_struck].max(axis=0)",
        TIES,
    ),
    overstated("the ranges of a group", "models/bounds/groups.py", "np.vstack(by_module)", TIES),
    Mutant(
        "strike a whole group whenever its likeliest row is",
        "models/bounds/groups.py",
        "ranked(logs[options[:, some]], rank[some])",
        "logs[options[:, some]].max(axis=0)",
        TIES,
    ),
    Mutant(
        "bound a mission as if the rates of a group never crossed",
        "models/bounds/groups.py",
        "if scenario.crossing_shocks is None:",
        "if True:",
        "models/system/test_unlike_wear.py",
    ),
    overstated("the fatal shocks to a group", "models/bounds/groups.py", "ranked(levels, fatal)[:, 0]", TIES),
    Mutant(
        "multiply the chances of modules that share a group",
        "problems/system.py",
        "self.fixed.shared.any() or len(self.shared_groups)",
        "self.fixed.shared.any()",
        "models/system/test_group_states.py",
    ),
    Mutant(
        "count a shock to a group once in each module",
        "models/bounds/outage_rate.py",
        "lost_in_range(piece, None)",
        "None",
        TIES,
    ),
    Mutant(
        "let an option stand in for one that is alike only in a group's ranges",
        "models/bounds/structure.py",
        "decisive and not len(system.shared_groups)",
        "decisive",
        TIES,
    ),
]

DEMAND_IN_MODULE = f"{MODULE_NODES}::test_nor_does_any_with_a_demand"
DEMAND_IN_SERIES = f"{SERIES_NODES}::test_with_a_demand"
DEMAND_ON_STRUCTURE = f"{STRUCTURE_NODES}::test_with_a_demand"
CAPACITY = [
    overstated("the demand that is missed", "models/bounds/capacity.py", "is_missed @ shares", DEMAND_IN_MODULE),
    overstated(
        "the table of the demand", "solvers/exact/module/load_table.py", "cases.load.missed[:, None]", DEMAND_IN_MODULE
    ),
    Mutant(
        "round capacities down against the demand",
        "models/bounds/capacity.py",
        "np.ceil(capacities / step * (1 - TOLERANCE))",
        "np.floor(capacities / step)",
        "models/bounds/test_capacity.py",
    ),
    Mutant(
        "round prices up in a coarse table of the demand",
        "solvers/exact/module/load_table.py",
        "in_steps(copies * charges, step) // self._coarseness",
        "-(-in_steps(copies * charges, step) // self._coarseness)",
        "solvers/exact/module/test_load_table.py",
    ),
    overstated(
        "the share of a level of demand", "models/bounds/likely_states.py", "share * states.chances", DEMAND_IN_SERIES
    ),
    Mutant(
        "hold every option to the highest level of demand",
        "models/bounds/options.py",
        "level=level)",
        "level=states.levels[-1])",
        DEMAND_ON_STRUCTURE,
    ),
    Mutant(
        "count the outages at each level of demand in full",
        "models/bounds/outage_rate.py",
        "* share_of_level *",
        "*",
        TIGHTNESS,
    ),
    Mutant(
        "count the outages on a structure at each level of demand in full",
        "models/bounds/outage_rate.py",
        "np.outer(shares_of_levels, shares)",
        "np.outer(np.sign(shares_of_levels), shares)",
        TIGHTNESS,
    ),
    Mutant(
        "multiply over modules that see one demand",
        "models/bounds/one_case.py",
        "len(scenario.levels(system)) > 1",
        "False",
        "models/system/test_capacity.py::test_all_modules_see_the_same_level",
    ),
]

MUTANTS = [
    *COMMON_CAUSE_GROUPS,
    *SEARCHES,
    *DOMINANCE,
    *SHORT_CUTS,
    *PRESUMPTIONS,
    *BOUNDS_OF_SOLVERS,
    *BOUNDS_OF_MODELS,
    *CAPACITY,
]
