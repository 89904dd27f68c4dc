import pytest


@pytest.mark.parametrize(
    ("second", "more", "line", "said"),
    [
        ("mtbf: 9, mttr: 1, common_cause: 1.5", "", 4, "from 0 to 1"),
        ("mtbf: 9, mttr: 1, depends_on: zonne", "fixed: [{name: zone}]", 4, "Did you mean 'zone'"),
        ("cost: 1", "", 4, "since other rows state it"),
        ("mtbf: 9", "", 4, "mttr or repair_rate of b"),
        ("mtbf: 9, mttr: 1, hazard_factor: 0.5", "", 4, "faults of b"),
        ("mtbf: 9, mttr: 1", "rules: [{never_together: [a, c]}]", 6, "names 'c', which is no row"),
        ("mtbf: 9, mttr: 1", "rules: [{at_most: 1, per: supplier}]", 6, "no table has"),
        ("mtbf: 9, mttr: 1", "rules: [{at_most: 1}]", 6, "is no rule"),
    ],
)
def test_bad_input_names_its_line(cli, tmp_path, second, more, line, said):
    text = (
        f"horizon: 9\nversions:\n- {{name: a, mtbf: 9, mttr: 1}}\n- {{name: b, {second}}}\nminimize: "
        f"service_unreliability\n{more}\n"
    )
    (path := tmp_path / "study.yaml").write_text(text)
    result = cli("solve", path, code=2)
    assert f"study.yaml:{line}" in result.stderr and said in " ".join(result.stderr.split())
