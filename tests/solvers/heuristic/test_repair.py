from support.ruled_study import RULES, study_with

import nvpopt


def test_sample_repair_and_the_pyomo_model_keep_the_rules():
    problem = nvpopt.Problem(study := study_with([rule for rule, _ in RULES]))
    free = nvpopt.Problem(study_with([])).sample(50)
    designs = [problem.decode(row) for row in (*problem.sample(50), *problem.repair(free))]
    for design in [*designs, nvpopt.solve(study, model=nvpopt.pyomo_model(study)).best.design]:
        used = [name for name, copies in design["versions"].items() for _ in range(copies)]
        assert all(holds(used) for _, holds in RULES)
