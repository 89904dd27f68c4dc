"""`make mutants` is too slow to run with the tests, but its list must keep up with the code."""

import ast

from helpers import ROOT


def test_every_sabotage_still_applies(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    from mutate import MUTANTS, mutated_source

    assert len({mutant.name for mutant in MUTANTS}) == len(MUTANTS)
    for mutant in MUTANTS:
        ast.parse(mutated_source(mutant))
        assert (ROOT / "tests" / mutant.test.partition("::")[0]).is_file(), mutant.name
