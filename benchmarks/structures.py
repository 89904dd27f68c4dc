"""Proofs on networks beside RePyability, fault trees beside SCRAM, and lattices. All on one core.

The networks and trees are made here. With --studies, a folder that holds the public networks.json and fault-trees/
takes their place.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from harness import table, timed

import nvpopt

_BRIDGE = [[1, 2], [3, 4], [1, 5, 4], [3, 5, 2]]


def _types(rng: np.random.Generator, count: int, most: int) -> list[list[float]]:
    """Each type's reliability, cost, weight and most copies."""
    return (
        np.column_stack([rng.uniform(0.6, 0.9, count), rng.uniform(2, 5, (count, 2)), [most] * count]).round(2).tolist()
    )


def _allocation(modules: list[list[list[float]]], structure: dict[str, Any], limits: list[float]) -> nvpopt.Study:
    keys = "reliability", "cost", "weight", "max_count"
    rows = [
        {"module": f"m{number}", "name": f"t{kind}", **dict(zip(keys, row, strict=True))}
        for number, types in enumerate(modules, 1)
        for kind, row in enumerate(types)
    ]
    budget = [f"total_cost <= {limits[0]}", f"weight <= {limits[1]}"]
    return nvpopt.Study(
        versions=rows,
        structure=structure,
        resources="weight",
        choose={"votes": 1},
        minimize="unreliability",
        subject_to=budget,
    )


def lattice(rows: int, columns: int, seed: int) -> nvpopt.Study:
    """From corner to corner, with four types for each link, and money for about 1.6 parts in each."""
    points = [(i, j) for j in range(columns) for i in range(rows)]
    pairs = [
        (f"{i},{j}", f"{i + 1 - turn},{j + turn}")
        for i, j in points
        for turn in (0, 1)
        if (i + 1 - turn, j + turn) in points
    ]
    links, rng = [[*pair, f"m{number}"] for number, pair in enumerate(pairs, 1)], np.random.default_rng(seed)
    network = {"from": "0,0", "to": f"{rows - 1},{columns - 1}", "links": links}
    return _allocation([_types(rng, 4, 5) for _ in links], network, [5.5 * len(links)] * 2)


def _by_repyability(case: dict[str, Any]) -> float | None:
    """The least unreliability, or None where it gives up. Each path is drawn as a route, with its blocks repeated."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    edges, nodes = [], dict[str, Any]()
    for number, path in enumerate(case["paths"]):
        route = [f"m{block}" if f"m{block}" not in nodes else f"m{block} again {number}" for block in path]
        nodes |= {name: name.split()[0] if " " in name else FixedEventProbability.from_params(0.1) for name in route}
        edges += zip(["s", *route], [*route, "t"], strict=True)
    options = {
        f"m{number}": [
            ComponentOption(f"t{kind}", r, {"cost": cost, "weight": weight})
            for kind, (r, cost, weight, _) in enumerate(types)
        ]
        for number, types in enumerate(case["modules"], 1)
    }
    try:
        found = NonRepairableRBD(edges, nodes).allocate_redundancy(
            options, budget=dict(zip(("cost", "weight"), case["limits"], strict=True)), method="exact"
        )
    except (ValueError, RuntimeError):
        return None
    return 1 - found.reliability


def _networks(folder: Path | None) -> Iterator[list[Any]]:
    rng = np.random.default_rng(0)
    cases = [
        {"paths": _BRIDGE, "limits": [28, 28], "modules": [_types(rng, 2 + n % 3, 9) for _ in range(5)]}
        for n in range(12)
    ]
    if folder and (folder / "networks.json").exists():
        cases = json.loads((folder / "networks.json").read_text())
    ours, theirs = np.full((2, len(cases)), np.nan)
    for number, case in enumerate(cases):
        paths = [[f"m{block}" for block in path] for path in case["paths"]]
        result = nvpopt.solve(_allocation(case["modules"], {"paths": paths}, case["limits"]), jobs=1)
        assert result.status == "optimal"
        ours[number], (seconds, found) = result.seconds, timed(lambda case=case: _by_repyability(case), 1)
        theirs[number] = np.nan if found is None else seconds
        assert found is None or np.isclose(found, result.best.metrics["unreliability"], rtol=1e-6, atol=0), (
            number,
            found,
        )
    done = np.isfinite(theirs)
    yield [
        len(cases),
        ours.sum(),
        done.sum(),
        ours[done].sum(),
        theirs[done].sum(),
        theirs[done].sum() / ours[done].sum(),
        np.median((theirs / ours)[done]),
    ]


def _random_tree(gates: int) -> str:
    """Each gate has some events near its own number, which its neighbours share, and its share of the later gates."""
    rng, lines = np.random.default_rng(gates), []
    for gate in range(gates):
        inputs = [f'<gate name="g{child}"/>' for child in (2 * gate + 1, 2 * gate + 2) if child < gates]
        inputs += [f'<basic-event name="e{gate + step}"/>' for step in rng.choice(6, 3 - len(inputs), replace=False)]
        kind = "and" if (gate + 1).bit_length() % 3 == 2 else "or"
        lines.append(f'<define-gate name="g{gate}"><{kind}>{"".join(inputs)}</{kind}></define-gate>')
    lines += [
        f'<define-basic-event name="e{event}"><float value="0.01"/></define-basic-event>' for event in range(gates + 6)
    ]
    return f'<opsa-mef><define-fault-tree name="t">{"".join(lines)}</define-fault-tree></opsa-mef>'


def _command(*arguments: Any) -> tuple[float, str]:
    start, done = (
        time.perf_counter(),
        subprocess.run(list(map(str, arguments)), capture_output=True, text=True, check=True),
    )
    return time.perf_counter() - start, done.stdout


def _trees(folder: Path | None) -> Iterator[list[Any]]:
    """Whole commands. SCRAM lists only the cut sets of one event, since listing all would take it far longer."""
    with tempfile.TemporaryDirectory() as work:
        trees = [Path(work, f"{gates}.xml") for gates in (30, 60, 120)]
        for tree in trees:
            tree.write_text(_random_tree(int(tree.stem)))
        if folder and (listed := folder / "fault-trees" / "aralia.json").exists():
            known = json.loads(listed.read_text()).items()
            trees = [
                listed.absolute().with_name(f"{name}.xml")
                for name, each in known
                if each["monotone"] and each["probability"]
            ]
        times = []
        for tree in trees:
            event = re.findall(r'<basic-event name="([^"]+)"', tree.read_text())[0]
            keys = {"versions": [{"module": event, "name": "v", "failure_probability": 0.01}], "structure": str(tree)}
            (study := Path(work, "study.json")).write_text(
                json.dumps(keys | {"designs": {"it": {"modules": {event: {"versions": {"v": 1}}}}}})
            )
            ours, printed = _command(sys.executable, "-m", "nvpopt", "evaluate", study, "--json")
            theirs, report = _command("scram", "--bdd", "--probability", "true", "--limit-order", "1", tree)
            expected = float(re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', report)[0])
            assert np.isclose(
                json.loads(printed)["designs"][0]["metrics"]["unreliability"], expected, rtol=1e-5, atol=0
            )
            times.append([ours, theirs])
    yield [len(trees), *np.sum(times, axis=0), np.divide(*np.sum(times, axis=0)), *np.max(times, axis=0)]


def _lattices() -> Iterator[list[Any]]:
    for shape, seeds in (((3, 3), 3), ((3, 4), 3), ((4, 4), 1)):
        for seed in range(1, seeds + 1):
            result = nvpopt.solve(study := lattice(*shape, seed), jobs=1, time_limit=180)
            yield [len(study.value("structure")["links"]), seed, result.seconds, result.status, f"{result.gap:.0%}"]


def run(folder: Path | None) -> None:
    header = [
        "networks",
        "seconds",
        "that RePyability finishes",
        "nvpopt on those",
        "RePyability",
        "ratio",
        "median ratio",
    ]
    table("Allocations on networks", header, _networks(folder))
    if shutil.which("scram"):
        table("Fault trees", ["trees", "seconds", "SCRAM", "ratio", "slowest", "SCRAM's slowest"], _trees(folder))
    table("Lattices, with a limit of 180 s", ["links", "seed", "seconds", "status", "gap"], _lattices())
