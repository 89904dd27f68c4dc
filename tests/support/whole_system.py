"""Every figure of a study with one design, called `it`."""

import nvpopt


def figures_of_it(**keys):
    problem = nvpopt.Problem(nvpopt.Study(**keys))
    labels = [measure.label for measure in problem._core.metrics.available]
    return {
        label: values[0] for label, values in problem.evaluate(problem.encode(keys["designs"]["it"]), labels).items()
    }


SERVER = {"name": "app", "mtbf": 999, "mttr": 1, "failure_probability": 1e-6}
