import difflib

import pytest
from helpers import error_of

import nvpopt
from nvpopt.study import errors


@pytest.mark.parametrize("key", ["structure", "designs", "depends_on", "rules"])
def test_the_work_on_suggestions_does_not_grow_with_the_errors(monkeypatch, key):
    compared = []

    def counting(word, options, *rest):
        compared.append(len(options))
        return difflib.get_close_matches(word, options, *rest) if len(compared) < 5 else []

    monkeypatch.setattr(errors, "get_close_matches", counting)
    rows, slips = [{"name": f"part{n}"} for n in range(300)], [f"prt{n}" for n in range(300)]
    keys = {
        "structure": {"versions": [{"name": "v", "module": "m"}], "fixed": rows, "structure": {"all": slips}},
        "designs": {"versions": rows, "designs": {"d": {"versions": dict.fromkeys(slips, 1)}}},
        "depends_on": {"versions": [{"name": "v", "depends_on": slips}], "fixed": rows},
        "rules": {"versions": rows, "rules": [{"never_together": [slip, "part1"]} for slip in slips]},
    }[key]
    message = error_of(nvpopt.Study, **keys)
    assert "Did you mean 'part0'?" in message and "'prt299'" in message
    assert sum(compared) <= 100 * 100


@pytest.mark.parametrize("slip", ["xump_1234", "pump_1234x", "pmup_1234", "pump1234"])
def test_a_slip_is_recognised_among_thousands_of_names(slip):
    assert errors.closest(slip, [f"pump_{number}" for number in range(5000)]) == "pump_1234"
