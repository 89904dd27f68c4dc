import pytest
from support.first_studies import first_study

import nvpopt


def rows_of(study):
    return list(zip(*(study.value(f"versions.*.{column}") for column in ("module", "name", "cost")), strict=True))


@pytest.mark.parametrize(
    ("table", "rows", "metric"),
    [
        (
            "Device type;Maker;Model;Price €;λDU (FIT);Proof test interval (y)\n"
            "Sensor;x;P1;12,5;120;1\nSensor;y;P2;9,5;300;1\nValve;x;V1;40,5;1500;1\n",
            [("Sensor", "P1", 12.5), ("Sensor", "P2", 9.5), ("Valve", "V1", 40.5)],
            "pfd_avg",
        ),
        (
            "Vendor,Implementation,Dev cost,Failure probability\nx,a,3,0.01\nx,b,2,0.02\ny,c,1,0.03\n",
            [(None, "a", 3), (None, "b", 2), (None, "c", 1)],
            "unreliability",
        ),
        (
            'Component,Option,Total price,Net price,Vendor MTBF (h)\ncpu,"A: #1, new",9,3,1e5\ncpu,B,6,2,1e4\n'
            "psu,B,3,1,1e4\n",
            [("cpu", "A: #1, new", 3), ("cpu", "B", 2), ("psu", "B", 1)],
            "mission_loss_probability",
        ),
        (
            "Tag,MTBF,Typical repair time\nu,100,1\nv,200,1\n",
            [(None, "u", 0), (None, "v", 0)],
            "service_unreliability",
        ),
    ],
)
def test_the_modules_names_costs_and_widest_metric_are_found(cli, table, rows, metric):
    study = first_study(cli, table)
    assert rows_of(study) == rows
    assert study.value("minimize")[1] == metric
    answer = nvpopt.solve(study).to_dict()
    assert (answer["status"], answer["unread"]) == ("optimal", [])


@pytest.mark.parametrize(
    ("table", "subject"),
    [
        ("name,cost,mtbf,mttr,Field failures\na,1,100,1,3\n", "Field failures"),
        ("name,cost,mtbf,mttr\na,1,100,1\nb,,100,1\n", "cost"),
    ],
)
def test_what_may_decide_the_answer_is_never_ignored_for_the_user(cli, table, subject):
    study = first_study(cli, table)
    assert [entry["subject"] for entry in nvpopt.solve(study).to_dict()["unread"]] == [subject]


def test_beta_and_eta_alone_are_a_weibull_law(cli):
    study = first_study(cli, "Tag,Price,Beta,Eta (h),Qty available\np,1,1.8,9000,2\nq,2,2.4,7000,2\n")
    assert (study.value("versions.*.weibull_shape"), study.value("strict")) == ([1.8, 2.4], True)


@pytest.mark.parametrize(("header", "cell"), [("Overhaul (years)", "3"), ("Unit", "years"), ("CCF group ID", "A")])
def test_only_the_user_may_ignore_a_column_that_would_change_a_figure(cli, header, cell):
    study = first_study(cli, f"name,cost,mtbf,{header}\np,1,5,{cell}\nq,2,6,{cell}\n")
    assert header in [entry["subject"] for entry in nvpopt.solve(study).to_dict()["unread"]]
