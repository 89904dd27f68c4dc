"""Each public name explains itself: it names its arguments, and its example prints what it says."""

import doctest
import inspect
import re
from dataclasses import fields

import pytest
from helpers import example

import nvpopt
from nvpopt.api.session import Session

FUNCTIONS = [name for name in nvpopt.__all__ if inspect.isfunction(getattr(nvpopt, name))]
RUNS = {
    "solve": [],
    "alternatives": [],
    "export": [],
    "simulate": [],
    "sensitivity": [],
    "uncertainty": [],
    "sweep": [{"horizon": [500, 1000]}],
    "breakeven": ["horizon", (500, 1000)],
}
"""The functions that may search, with what each needs beside a study."""


@pytest.mark.parametrize("name", sorted(set(nvpopt.__all__) - {"InputError", "OutOfReach"}))
def test_the_docstring_has_an_example_that_holds(name):
    examples = doctest.DocTestParser().get_doctest(getattr(nvpopt, name).__doc__, {}, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_gives_just_the_arguments_of_the_signature_and_the_result(name):
    function = getattr(nvpopt, name)
    arguments, returns, _ = inspect.getdoc(function).partition("Returns\n-------")
    headings = re.findall(r"(?m)^(\w+(?:, \w+)*)(?: : .*)?\n    ", arguments)
    documented = [argument for heading in headings for argument in heading.split(", ")]

    assert sorted(documented) == sorted(inspect.signature(function).parameters)
    assert returns


@pytest.mark.parametrize("name", RUNS)
def test_a_wrong_argument_blames_the_function_that_was_called(name):
    with pytest.raises(TypeError, match=rf"^{name}\(\) got an unexpected keyword argument 'timelimit'"):
        getattr(nvpopt, name)(example("xie-2014"), *RUNS[name], timelimit=3)


@pytest.mark.parametrize("name", RUNS)
def test_each_shared_argument_and_its_default_reach_the_session(name, monkeypatch):
    class Reached(Exception):
        pass

    def run(session, *_, **__):
        raise Reached(session)

    monkeypatch.setattr(Session, "run", run)
    study = example("xie-2014")
    for given in ({}, {field.name: f"the {field.name}" for field in fields(Session)}):
        with pytest.raises(Reached) as reached:
            getattr(nvpopt, name)(study, *RUNS[name], **given)
        assert reached.value.args == (Session(**given),)
