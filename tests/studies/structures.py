"""Random structures in each form, and whether they work, in plain Python."""

import itertools
from pathlib import Path


def _gates(rng, names):
    """Every name occurs, and some more than once."""
    if len(names) == 1:
        return names[0]
    groups = [[] for _ in range(rng.randint(2, min(len(names), 3)))]
    for place, name in enumerate(rng.sample(names, len(names))):
        groups[place % len(groups)].append(name)
    inputs = [_gates(rng, group) for group in groups] + [rng.choice(names)] * (rng.random() < 0.25)
    return rng.choice([{"all": inputs}, {"any": inputs}, {"any": inputs}, {"at_least": 2, "of": inputs}])


def random_structure(rng, names):
    form = rng.choice(["gates", "gates", "paths", "network"])
    if form == "gates":
        return _gates(rng, names) if len(names) > 1 else {"all": names}
    if form == "paths":
        return {"paths": [list({name: 0, rng.choice(names): 0}) for name in names]}
    points = ["in", *"xyz"[: len(names) // 2], "out"]
    blocks = rng.sample(names, len(names)) + [rng.choice(names) for _ in points[1:]]
    route = list(itertools.pairwise(points))
    links = [[*rng.sample(route[i] if i < len(route) else points, 2), name] for i, name in enumerate(blocks)]
    return {"from": "in", "to": "out", "links": links}


def works(structure, up):
    if isinstance(structure, str):
        return structure in up
    if "paths" in structure:
        return any(set(path) <= up for path in structure["paths"])
    if "links" in structure:
        reached = {structure["from"]}
        for _, (first, second, block) in itertools.product(structure["links"], repeat=2):
            reached |= {first, second} if block in up and reached & {first, second} else set()
        return structure["to"] in reached
    inputs = structure.get("all") or structure.get("any") or structure["of"]
    needed = structure.get("at_least", len(inputs) if "all" in structure else 1)
    return sum(works(each, up) for each in inputs) >= needed


def write_tree(gates, data="", name="tree.xml"):
    """`gates` maps names to formulas."""
    lines = [f'<define-gate name="{gate}">{formula}</define-gate>' for gate, formula in gates.items()]
    text = "\n".join(['<opsa-mef><define-fault-tree name="t">', *lines, "</define-fault-tree><model-data>", data])
    Path(name).write_text(text + "\n</model-data></opsa-mef>")
    return name
