from helpers import error_of, voters

import nvpopt


def test_a_users_pyomo_constraint_is_kept():
    import pyomo.environ as pyo

    study = nvpopt.Study(versions=voters(0.01, 0.02, 0.03, 0.04), choose={"versions": 3}, minimize="unreliability")
    model = nvpopt.pyomo_model(study)
    model.same_supplier = pyo.Constraint(expr=model.versions["a"] + model.versions["b"] <= 1)
    result = nvpopt.solve(study, model=model)
    assert (result.status, list(result.best.design["versions"])) == ("optimal", ["a", "c", "d"])
    assert nvpopt.solve(study, milp_solver="appsi_highs").best.design["versions"].keys() == {"a", "b", "c"}
    assert "not of this study" in error_of(nvpopt.solve, study.replace({"choose.versions": 1}), model=model)
