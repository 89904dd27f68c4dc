"""Each public name explains itself, and its example prints what it says."""

import doctest

import pytest

from nvpopt import evaluators


@pytest.mark.parametrize("name", ["", *evaluators.__all__])
def test_the_docstring_has_an_example_that_holds(name):
    text = (getattr(evaluators, name) if name else evaluators).__doc__
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed
