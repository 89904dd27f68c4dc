"""Peers for the evaluators: what an engineer would write for one design with SciPy, and the same chain in Storm."""

import tempfile
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from scipy import integrate, linalg, stats

Rows = list[dict[str, Any]]


def vote(rows: Rows, m: int) -> float:
    return float(stats.poisson_binom([1 - row["failure_probability"] for row in rows]).cdf(m - 1))


def execution_time(rows: Rows, m: int, units: Rows, deadline: float) -> float:
    rows, work, on_time = sorted(rows, key=lambda row: row["complexity"]), 0.0, 0.0
    speeds = {0.0: 1.0}
    for unit in units:
        grown: dict[float, float] = {}
        for (speed, p), up in product(speeds.items(), (0, 1)):
            total = speed + up * unit["speed"]
            grown[total] = grown.get(total, 0.0) + p * (unit["availability"] if up else 1 - unit["availability"])
        speeds = grown
    right = np.ones(1)
    for k, row in enumerate(rows):
        work += (len(rows) - k) * (row["complexity"] - (rows[k - 1]["complexity"] if k else 0))
        decisive = right[m - 1] * (1 - row["failure_probability"]) if k >= m - 1 else 0.0
        on_time += decisive * sum(p for speed, p in speeds.items() if work < deadline * speed)
        right = np.convolve(right, [row["failure_probability"], 1 - row["failure_probability"]])
    return 1 - on_time


def _rates(row: dict[str, Any]) -> list[float]:
    return [
        rate
        for j in range(row["faults"])
        for rate in (row["hazard_rate"] * row["hazard_factor"] ** j, row["repair_rate"] * row["repair_factor"] ** j)
    ]


def unavailability(rows: Rows, m: int, horizon: float) -> np.ndarray:
    """On a grid of 241 times."""
    fewer = np.zeros((241, len(rows) + 1))
    fewer[:, 0] = 1
    for row in rows:
        rates = _rates(row)
        step = linalg.expm((np.diag(rates, 1) - np.diag([*rates, 0])) * horizon / 240)
        states = [np.eye(len(step))[0]]
        for _ in range(240):
            states.append(states[-1] @ step)
        down = np.array(states)[:, 1::2].sum(axis=1, keepdims=True)
        fewer = fewer * down + np.roll(fewer, 1, axis=1) * (1 - down)
    return fewer[:, :m].sum(axis=1)


def mttf(rows: Rows, m: int, profile: list[tuple[float, Any, Any]], deadline: float) -> float:
    fails = mean = 0.0
    for share, failure, run in profile:

        def right(row: dict[str, Any], failure: Any = failure, run: Any = run) -> float:
            speed, end = row["failure_scale"] * row["time_scale"], deadline / row["time_scale"]
            return integrate.quad(lambda y: run.pdf(y) * failure.sf(speed * y), 0, end)[0]

        def running(t: float, run: Any = run) -> float:
            counts = np.ones(1)
            for p in run.cdf([t / row["time_scale"] for row in rows]):
                counts = np.convolve(counts, [1 - p, p])
            return counts[:m].sum()

        fails += share * stats.poisson_binom([right(row) for row in rows]).cdf(m - 1)
        mean += share * integrate.quad(running, 0, deadline)[0]
    return mean / fails


def lanes(rows: Rows, rate: float, coverage: float, t: float) -> float:
    """Q(t) of three lanes."""
    generator = np.array([[-3 * rate, 3 * rate * coverage, 3 * rate * (1 - coverage)], [0, -rate, rate], [0, 0, 0]])
    q = sorted(row["failure_probability"] for row in rows)
    triplex = q[0] * q[1] + q[0] * q[2] + q[1] * q[2] - 2 * prod(q)
    return float(linalg.expm(generator * t)[0] @ [triplex, (2 * q[0] + q[1]) / 3, 1])


def storm(rows: Rows, m: int, horizon: float) -> float:
    """1 − A(horizon) alone, from the product chain."""
    import stormpy

    lines = ["ctmc"]
    for i, row in enumerate(rows):
        moves = [f"<> s{i}={j} -> {float(rate)!r} : (s{i}'={j + 1});" for j, rate in enumerate(_rates(row))]
        lines += [f"module v{i}", f"s{i} : [0..{len(moves)}] init 0;", *moves, "endmodule"]
    lines.append(f'label "up" = {" + ".join(f"(mod(s{i},2)=0 ? 1 : 0)" for i in range(len(rows)))} >= {m};')
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "design.prism").write_text("\n".join(lines))
        program = stormpy.parse_prism_program(str(path))
    query = stormpy.parse_properties(f'P=? [F[{horizon},{horizon}] "up"]', program)
    model = stormpy.build_model(program, query)
    return 1 - stormpy.model_checking(model, query[0]).get_value_vector()[model.initial_states[0]]
