"""pymoo and RePyability on a study. pymoo scores whole populations with nvpopt's own evaluators."""

from itertools import pairwise
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import nvpopt


class _Slots(Problem):
    """A gene for the size, and one for the version and the maintenance in each slot."""

    def __init__(self, study: nvpopt.Study) -> None:
        self.inner, self.sizes = nvpopt.Problem(study), np.array(study.value("choose.versions"))
        self.rows, self.slots = len(study.value("versions")), self.sizes.max()
        upper = [
            len(self.sizes) - 1,
            *[self.rows - 1] * self.slots,
            *[len(study.value("choose.maintenance")) - 1] * self.slots,
        ]
        super().__init__(n_var=len(upper), n_obj=1, n_ieq_constr=1, xl=0, xu=np.array(upper), vtype=int)

    def _evaluate(self, genes: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        genes, designs = genes.astype(int), np.zeros((len(genes), 2 * self.rows + 1), dtype=int)
        sizes = self.sizes[genes[:, 0]]
        for slot in range(self.slots):
            own = np.flatnonzero(sizes > slot)
            row = genes[own, 1 + slot]
            while (taken := designs[own, row] > 0).any():  # a repeated version gives way to the next free one
                row = (row + taken) % self.rows
            designs[own, row], designs[own, self.rows + row] = 1, 1 + genes[own, 1 + self.slots + slot]
        designs[:, -1] = sizes // 2 + 1
        out["F"], out["G"] = self.inner.score(designs)


def pymoo_ga(study: nvpopt.Study, seed: int, evaluations: int = 50_000) -> float:
    mutation = PM(prob=1.0, eta=1.0, vtype=float, repair=RoundingRepair())
    algorithm = GA(pop_size=200, sampling=IntegerRandomSampling(), crossover=UniformCrossover(), mutation=mutation)
    found = minimize(_Slots(study), algorithm, ("n_eval", evaluations), seed=seed).F
    return np.inf if found is None else float(found[0])


def pymoo_ga_on_counts(study: nvpopt.Study, seed: int, evaluations: int = 50_000) -> float:
    """The genes are the design's own row, which suits copies and modules."""
    inner, rng = nvpopt.Problem(study), np.random.default_rng(seed)

    class Counts(Problem):
        def _evaluate(self, designs: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"], out["G"] = inner.score(designs)

    class Mend(Repair):
        def _do(self, problem: Any, designs: Any, **_: Any) -> Any:
            return inner.repair(designs, int(rng.integers(2**31))).astype(float)

    lower, upper = inner.bounds
    operators = {"crossover": UniformCrossover(), "mutation": PM(prob=1.0, eta=1.0, vtype=float), "repair": Mend()}
    algorithm = GA(pop_size=200, sampling=inner.sample(200, seed).astype(float), **operators)
    found = minimize(
        Counts(len(lower), n_obj=1, n_ieq_constr=1, xl=lower, xu=upper), algorithm, ("n_eval", evaluations), seed=seed
    ).F
    return np.inf if found is None else float(found[0])


def pymoo_nsga2(study: nvpopt.Study, seed: int, evaluations: int) -> np.ndarray:
    """The objectives of every design that it scored, so that it has an unbounded archive too."""
    inner, seen = nvpopt.Problem(study), []

    class Counts(Problem):
        def _evaluate(self, designs: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            seen.append(np.column_stack(list(inner.evaluate(designs, inner.objectives).values())))
            out["F"] = np.column_stack([seen[-1][:, :-1], np.log10(seen[-1][:, -1])])

    class Mend(Repair):
        def _do(self, problem: Any, designs: Any, **_: Any) -> Any:
            return inner.repair(designs, len(seen))

    lower, upper = inner.bounds
    problem = Counts(n_var=len(lower), n_obj=len(inner.objectives), xl=lower, xu=upper)
    operators = {"crossover": SBX(eta=3.0, vtype=float), "mutation": PM(eta=3.0, vtype=float), "repair": Mend()}
    minimize(problem, NSGA2(200, sampling=inner.sample(200, seed), **operators), ("n_eval", evaluations), seed=seed)
    return np.vstack(seen)


def repyability(study: nvpopt.Study) -> tuple[Any, dict[str, Any], int]:
    """The block diagram, each node's options, and the most units in a node."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    options: dict[str, Any] = {}
    for row in study.value("versions"):
        uses = {"cost": row.cost, "weight": float(row.weight)}
        options.setdefault(row.module, []).append(ComponentOption(row.name, float(row.reliability), uses))
    nodes = {name: FixedEventProbability.from_params(0.1) for name in options}
    return NonRepairableRBD(list(pairwise(["s", *options, "t"])), nodes), options, max(study.value("choose.versions"))
