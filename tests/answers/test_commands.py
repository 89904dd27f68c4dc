"""What the answers of all commands share."""

from nvpopt.answers.commands import Evaluated, printable


def test_a_caveat_is_a_warning_too_and_nothing_is_said_twice():
    answer = Evaluated(name=None, designs=[], warnings=["a", "b", "a"], caveats=["c", "b", "c"])
    assert (answer.warnings, answer.caveats) == (["a", "b", "c"], ["c", "b"])


def test_a_size_that_python_would_refuse_to_print_is_left_out():
    assert len(str(printable(10**3999))) == 4000
    assert printable(10**4300) is None
