from pathlib import Path


def test_a_choice_that_rests_on_an_empty_cell_says_so_beside_the_answer(cli):
    Path("study.yaml").write_text("versions: v.csv\nminimize: total_cost\n")
    Path("v.csv").write_text("name,cost\na,10\nb,\n")
    assert "cost is empty for b, so it is 0" in cli("solve", "study.yaml").stdout.split("\n\n")[0]
    assert "is empty" not in cli("solve", "study.yaml", "--set", "versions.b.cost=0").output
