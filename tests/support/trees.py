"""Small studies on a structure, and pieces of Open-PSA files."""

import nvpopt

ONE = {"versions": {"v": 1}}


def study(structure, modules="a", **keys):
    rows = [{"module": name, "name": "v", "failure_probability": 0.1, "hazard_rate": 1e-3} for name in modules]
    return nvpopt.Study(
        versions=rows, structure=structure, designs={"it": {"modules": dict.fromkeys(modules, ONE)}}, **keys
    )


def figure(structure, metric="unreliability", **keys):
    return nvpopt.evaluate(study(structure, **keys))[metric].iloc[0]


def events(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def basic(name, value):
    return f'<define-basic-event name="{name}">{value}</define-basic-event>'


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


TIME = "<system-mission-time/>"
