"""Small random systems with every source of failure, and their figures from a listing of every state of every part.

Nothing here is shared with the package: it follows the manual's definitions in plain Python.
"""

import itertools
import math
import random
from itertools import pairwise

import numpy as np
from scipy.linalg import expm
from studies.structures import random_structure, works

HORIZON, MISSION = 30.0, 8.0


def listed_figures(listing, labels, points, kinks=()):
    """Those of a `System`, as far as `labels` has them. The means take so many Gauss points in each smooth stretch."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    means = sum(
        weight * (end - start) / 2 / HORIZON * np.array(listing.at(start + (node + 1) * (end - start) / 2))
        for start, end in pairwise(sorted({0, HORIZON / 20, HORIZON / 4, HORIZON, *kinks}))
        for node, weight in zip(nodes, weights, strict=True)
    )
    figures = dict(zip(("mean_unavailability", "service_unreliability", "outage_rate"), means, strict=True))
    figures["final_unavailability"] = listing.at(HORIZON)[0]
    if "unreliability" in labels:
        figures["unreliability"] = listing.unreliability(timed=False)
    if "deadline_unreliability" in labels:
        figures["deadline_unreliability"] = listing.unreliability(timed=True)
    if "mission_loss_probability" in labels:
        figures["mission_loss_probability"] = listing.mission_loss()
    return figures


def random_system(seed):
    """The keys of a study with one named design, which fails often enough for plain doubles to do."""
    rng = random.Random(seed)
    count, has = (
        rng.choice([1, 1, 2]),
        {kind for kind in ("runs", "units", "timed", "fixed", "pair") if rng.random() < 0.5},
    )
    has |= {"units"} if "timed" in has else set()
    has |= {"profile"} if count == 1 and rng.random() < 0.25 else set()
    has |= {"lanes"} if "units" in has and "timed" not in has and count == 1 and rng.random() < 0.7 else set()
    fixed = [
        {"name": "supply", "mtbf": rng.choice([40, 300]), "mttr": 2}
        | ({"failure_probability": 0.01} if "runs" in has else {}),
        {"name": "zone", "availability": 0.97}
        | ({"hazard_rate": 0.004, "repair_rate": 0} if rng.random() < 0.5 else {}),
    ] * ("fixed" in has)

    def ties():
        found = {"common_cause": rng.choice([0, 0.1, 0.5, 1]), "max_count": 4}
        return found | ({"depends_on": [part["name"] for part in fixed if rng.random() < 0.3]} if fixed else {})

    modules, design = [], {}
    for name in ("m1", "m2")[:count]:
        versions = [
            {"name": label, "mtbf": rng.choice([20, 90]), "mttr": rng.choice([1, 3])} | ties() for label in "ab"
        ]
        versions[1] |= {"faults": 2, "hazard_factor": 0.5, "repair_factor": 0.8} if rng.random() < 0.5 else {}
        for row in versions:
            row |= {"failure_probability": rng.choice([0.002, 0.03])} if "runs" in has else {}
            row |= {"complexity": rng.choice([1, 2])} if "timed" in has else {}
            row |= {"time_scale": rng.choice([1, 1.5]), "failure_scale": rng.choice([1, 3])} if "profile" in has else {}
        counts = rng.choice([(1, 1), (0, 2), (1, 0)] if count > 1 else [(2, 1), (1, 2), (3, 0), (1, 1), (0, 1)])
        n, module = sum(counts), {"name": name, "versions": versions}
        chosen = {
            "versions": dict(zip("ab", counts, strict=True)),
            "votes": n // 2 + 1 if "lanes" in has else rng.randint(1, n),
        }
        chosen["maintenance"] = {"a": 2} if counts[0] and rng.random() < 0.5 else {}
        if "units" in has:
            unit = {"name": "cpu", "mtbf": 60, "mttr": 4, "speed": 1, "transient_probability": 0.02 * ("runs" in has)}
            module["hardware"], chosen["hardware"] = (
                [unit | ties()],
                {"cpu": n if "lanes" in has else rng.randint(1, 2)},
            )
        modules.append(module)
        design[name] = chosen
    keys = {"horizon": HORIZON, "mission_time": MISSION, "modules": modules, "designs": {"it": {"modules": design}}}
    keys |= {"fixed": fixed} if fixed else {}
    keys |= {"deadline": rng.choice([2.6, 4.2]) * count} if has & {"timed", "profile"} else {}
    keys |= {"run_period": keys.get("deadline", 2)}
    keys |= {"related_faults": {"pair": 0.01, "all": 0.001, "voter": 0.002}} if "pair" in has else {}
    keys |= {"lanes": {"coverage": 0.9, "related_in_simplex": rng.random() < 0.5}} if "lanes" in has else {}
    if "profile" in has:
        keys["profile"] = [
            {"probability": p, "failure_rate": rate, "execution_rate": 3} for p, rate in ((0.8, 0.01), (0.2, 0.2))
        ]
    return keys


def random_structured_system(seed):
    """The same with three small modules on a structure, and with no deadline."""
    rng, keys = random.Random(seed), random_system(seed)
    while "deadline" in keys or "lanes" in keys or len(keys["modules"]) < 2:
        keys = random_system(rng.random())
    keys["modules"] += [{"name": "m3", "versions": keys["modules"][0]["versions"]}] * (rng.random() < 0.7)
    design = keys["designs"]["it"]["modules"]
    design |= {"m3": {"versions": {"b": 1}, "maintenance": {}, "votes": 1}} if len(keys["modules"]) > 2 else {}
    if keys.get("fixed") and rng.random() < 0.25:
        keys["modules"], keys["designs"]["it"]["modules"] = keys["modules"][:1], {"m1": design["m1"]}
    placed = [row["name"] for row in keys.get("fixed", []) if rng.random() < 0.7]
    return keys | {"structure": random_structure(rng, [module["name"] for module in keys["modules"]] + placed)}


def with_groups(keys, seed):
    """The same system with its versions in two common-cause groups."""
    rng = random.Random(seed)
    for module in keys["modules"]:
        module["versions"] = [
            row | {"common_cause_group": rng.choice("ggggh"), "common_cause": rng.choice([0.1, 0.2, 0.5, 1])}
            for row in module["versions"]
        ]
    return keys


def with_demand(draw_system, seed):
    """A system that `draw_system` gives, with capacities in its first module and mostly in the others too."""
    rng, keys = random.Random(f"demand {seed}"), draw_system(seed)
    while "deadline" in keys or "lanes" in keys:
        keys = draw_system(rng.random())
    for index, module in enumerate(keys["modules"]):
        if index == 0 or rng.random() < 0.7:
            module["versions"] = [row | {"capacity": rng.choice([2, 3, 5])} for row in module["versions"]]
            if rng.random() < 0.7:
                keys["designs"]["it"]["modules"][module["name"]]["votes"] = 1
    shares = rng.choice([[1], [0.3, 0.7], [0.5, 0.25, 0.25]])
    levels = rng.sample([0, 2, 3, 4, 5, 7], len(shares))
    return keys | {"demand": [{"level": x, "probability": p} for x, p in zip(levels, shares, strict=True)]}


def hazard_of(row):
    return row.get("hazard_rate", 1 / row.get("mtbf", math.inf))


def outage(row, t, maintenance):
    """A part's chance to be down at t, and its hazard rate if it is up."""
    hazard, repair = hazard_of(row), maintenance * row.get("repair_rate", 1 / row.get("mttr", 1))
    if "faults" not in row:
        return hazard / (hazard + repair) * -math.expm1(-(hazard + repair) * t), hazard
    pairs = (hazard, row["hazard_factor"]), (repair, row["repair_factor"])
    rates = [rate * factor**j for j in range(row["faults"]) for rate, factor in pairs]
    states = expm((np.diag(rates, 1) - np.diag([*rates, 0])) * t)[0]
    return states[1::2].sum(), states[:-1:2] @ rates[::2] / states[::2].sum()


def patterns(bad, copies, beta):
    """Each way for the copies of a row to be good or bad, with its chance."""
    alone = (bad - beta * bad) / (1 - beta * bad) if beta * bad < 1 else 0.0
    found = {(False,) * copies: beta * bad}
    for goods in itertools.product((True, False), repeat=copies):
        found[goods] = found.get(goods, 0) + (1 - beta * bad) * math.prod(
            1 - alone if good else alone for good in goods
        )
    return [(goods, chance) for goods, chance in found.items() if chance]


class System:
    """A group is the copies of a row: (module, table, row, copies, maintenance). A state says which copies are good."""

    def __init__(self, keys, demand=0):
        self.demand = demand
        self.keys, self.design, self.lanes = keys, keys["designs"]["it"]["modules"], keys.get("lanes")
        self.groups = [(None, "fixed", row, 1, 1) for row in keys.get("fixed", [])]
        self.in_series = {row["name"] for row in keys.get("fixed", [])}
        for module, table in itertools.product(keys["modules"], ("versions", "hardware")):
            chosen = self.design[module["name"]]
            for row in module.get(table, []):
                self.in_series -= set(row.get("depends_on", []))
                if copies := chosen[table].get(row["name"], 0):
                    self.groups.append((module["name"], table, row, copies, chosen["maintenance"].get(row["name"], 1)))
        self.timed, self.known = "complexity" in keys["modules"][0]["versions"][0], {}
        self.categories = keys.get("profile", [{"probability": 1}])

    def states(self, chances_bad):
        options = [
            patterns(bad, group[3], group[2].get("common_cause", 0))
            for group, bad in zip(self.groups, chances_bad, strict=True)
        ]
        for parts in itertools.product(*options):
            yield tuple(goods for goods, _ in parts), math.prod(chance for _, chance in parts)

    def _fixed_down(self, state):
        return {row["name"] for row, goods in zip(self.keys.get("fixed", []), state, strict=False) if not goods[0]}

    def _slots(self, state, module, table):
        own = [
            (group[2], goods) for group, goods in zip(self.groups, state, strict=True) if group[:2] == (module, table)
        ]
        down = self._fixed_down(state)
        return [(row, good and not down & set(row.get("depends_on", []))) for row, goods in own for good in goods]

    def _endings(self, state, module, related, timed, retired):
        """The times at which one module may answer, with their chances."""
        versions, units = (self._slots(state, module, table) for table in ("versions", "hardware"))
        if self.lanes:
            lanes = enumerate(zip(versions, units, strict=True))
            versions = [(row, good and unit) for lane, ((row, good), (_, unit)) in lanes if lane not in (retired or ())]
        elif units and not any(good for _, good in units):
            return
        n, pair = len(versions), related.get("pair", 0)
        m, pairs = (
            n // 2 + 1 if self.lanes else self.design[module]["votes"],
            list(itertools.combinations(range(n), 2)) * bool(pair),
        )
        spared = n == 1 and retired is not None and self.lanes and not self.lanes["related_in_simplex"]
        common = (1 - related.get("all", 0) * (not spared)) * (1 - related.get("voter", 0) * (n > 1))
        for active in itertools.product((False, True), repeat=len(pairs)):
            struck = {slot for both, on in zip(pairs, active, strict=True) if on for slot in both}
            right = sorted(
                row.get("complexity", 0) for slot, (row, good) in enumerate(versions) if good and slot not in struck
            )
            capacity = sum(
                row.get("capacity", math.inf)
                for slot, (row, good) in enumerate(versions)
                if good and slot not in struck
            )
            if len(right) >= m and capacity >= self.demand:
                work = sum(min(row["complexity"], right[m - 1]) for row, _ in versions) if timed else 0
                time = work and work / sum(row["speed"] for row, good in units if good)
                yield time, common * math.prod(pair if on else 1 - pair for on in active)

    def _by_structure(self, state, related):
        answers = {name: sum(p for _, p in self._endings(state, name, related, False, None)) for name in self.design}
        fixed_up = {row["name"] for row in self.keys.get("fixed", [])} - self._fixed_down(state)
        needed = {name for name in self.in_series if repr(name) not in str(self.keys["structure"])}
        return (needed <= fixed_up) * sum(
            math.prod(p if up else 1 - p for p, up in zip(answers.values(), ups, strict=True))
            for ups in itertools.product((True, False), repeat=len(answers))
            if works(self.keys["structure"], fixed_up | set(itertools.compress(answers, ups)))
        )

    def succeeds(self, state, run=True, timed=True, retired=None):
        """The chance of a right answer in time. Without `run`, 1 if the system is up."""
        if (key := (state, run, timed, retired)) not in self.known:
            related, timed = self.keys.get("related_faults", {}) if run else {}, run and timed and self.timed
            if "structure" in self.keys:
                self.known[key] = self._by_structure(state, related)
                return self.known[key]
            endings = itertools.product(
                *(list(self._endings(state, module, related, timed, retired)) for module in self.design)
            )
            in_time = [each for each in endings if not timed or sum(t for t, _ in each) < self.keys["deadline"]]
            self.known[key] = sum(math.prod(p for _, p in each) for each in in_time) * (
                not self._fixed_down(state) & self.in_series
            )
        return self.known[key]

    def up(self, t):
        return np.array(
            [
                row["mtbf"] / (row["mtbf"] + row["mttr"])
                if table == "hardware"
                else (1 - outage(row, t, k)[0]) * row.get("availability", 1)
                for _, table, row, _, k in self.groups
            ]
        )

    def right(self, category, transients=True):
        found = []
        for _, table, row, _, _ in self.groups:
            found.append(
                (1 - row.get("failure_probability", 0)) * (1 - row.get("transient_probability", 0) * transients)
            )
            if table == "versions" and "failure_rate" in category:
                fails, ends = (
                    category["failure_rate"] * row["failure_scale"],
                    category["execution_rate"] / row["time_scale"],
                )
                found[-1] *= ends / (fails + ends) * -math.expm1(-(fails + ends) * self.keys["deadline"])
        return np.array(found)

    def unreliability(self, timed):
        return 1 - sum(
            chance * self.succeeds(state, timed=timed)
            for state, chance in self.states(1 - self.up(0) * self.right({}, False))
        )

    def at(self, t):
        """The unavailability, the chance that a request fails, and the rate of outages."""
        available = rate = served = 0.0
        up, hazards = self.up(t), [outage(row, t, k)[1] for _, _, row, _, k in self.groups]
        for state, chance in self.states(1 - up):
            if self.succeeds(state, False):
                available += chance
                rate += chance * sum(
                    each for each, after in self.failures(state, hazards) if not self.succeeds(after, False)
                )
        for category in self.categories:
            served += category["probability"] * sum(
                p * self.succeeds(state) for state, p in self.states(1 - up * self.right(category))
            )
        return 1 - available, 1 - served, rate

    def failures(self, state, hazards):
        """Each failure that can come next: its rate, and the state after it."""
        for place, (group, goods, hazard) in enumerate(zip(self.groups, state, hazards, strict=True)):
            beta = group[2].get("common_cause", 0)
            afters = [
                ((1 - beta) * hazard, (*goods[:i], False, *goods[i + 1 :])) for i, good in enumerate(goods) if good
            ]
            for rate, after in [*afters, (beta * hazard * any(goods), (False,) * len(goods))]:
                if rate:
                    yield rate, (*state[:place], after, *state[place + 1 :])

    def _ending_rate(self, alive, retired):
        succeeds = 0.0
        for category in self.categories:
            for state, chance in self.states(1 - self.right(category)):
                both = tuple(tuple(map(min, now, ever)) for now, ever in zip(state, alive, strict=True))
                succeeds += category["probability"] * chance * self.succeeds(both, retired=retired)
        return -math.log(succeeds) / self.keys["run_period"] if succeeds else math.inf

    def _next(self, alive, retired):
        hazards = [hazard_of(row) * (not self.lanes or table != "hardware") for _, table, row, _, _ in self.groups]
        yield from ((rate, (after, retired)) for rate, after in self.failures(alive, hazards))
        if self.lanes:
            unit, lanes = self.groups[-1][2], [row for row, _ in self._slots(alive, "m1", "versions")]
            in_use = sorted(
                set(range(len(lanes))) - retired, key=lambda lane: (lanes[lane].get("failure_probability", 0), lane)
            )
            alone = (1 - unit["common_cause"]) / unit["mtbf"]
            yield unit["common_cause"] / unit["mtbf"] + len(in_use) * alone * (1 - self.lanes["coverage"]), None
            for lane in in_use:
                left = [other for other in in_use if other != lane]
                yield (
                    alone * self.lanes["coverage"],
                    (alive, retired | {lane} | set(left[-1:] if len(left) % 2 == 0 else ())),
                )

    def mission_loss(self):
        starts = list(self.states([1 - group[2].get("availability", 1) for group in self.groups]))
        states, moves = [(state, frozenset()) for state, _ in starts], []
        for state in states:
            rate = self._ending_rate(*state)
            moves.append(None if rate == math.inf else [(rate, None), *self._next(*state)])
            states += dict.fromkeys([after for _, after in moves[-1] or () if after and after not in states])
        generator = np.zeros((len(states), len(states)))
        for number, own in enumerate(moves):
            for rate, after in own or ():
                generator[number, number] -= rate
                if after:
                    generator[number, states.index(after)] += rate
        survives = expm(generator * MISSION) @ [own is not None for own in moves]
        return 1 - np.array([chance for _, chance in starts]) @ survives[: len(starts)]
