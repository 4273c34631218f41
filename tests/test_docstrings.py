"""Every public name explains itself, and its examples run."""

import ast
import doctest
import inspect
import re
import textwrap

import pytest

import shipram
from shipram.options import Running

FUNCTIONS = [name for name in shipram.__all__ if inspect.isfunction(getattr(shipram, name))]


def test_the_names_that_are_offered_are_those_that_can_be_imported():
    assert sorted(shipram.__all__) == sorted(
        name for names in shipram._HOMES.values() for name in names
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_parameters_result_and_errors(name):
    function = getattr(shipram, name)
    text, parameters = inspect.getdoc(function), set(inspect.signature(function).parameters)
    if "options" in parameters:
        parameters = parameters - {"options"} | Running.__annotations__.keys()
    assert re.findall(r"^(\w+)\n-+$", text, re.MULTILINE) == [
        "Parameters",
        "Returns",
        "Raises",
        "Examples",
    ]
    described = re.findall(r"^\**(\w+) : ", text.partition("\nReturns\n")[0], re.MULTILINE)
    assert sorted(described) == sorted(parameters)


@pytest.mark.parametrize("name", shipram.__all__)
def test_its_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    item = getattr(shipram, name)
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(item))).body
    assert ast.get_docstring(definition)  # in the source, since a data class makes one up
    examples = doctest.DocTestParser().get_doctest(
        inspect.getdoc(item), {"shipram": shipram}, name, None, 0
    )
    report = []
    failed, attempted = doctest.DocTestRunner().run(examples, out=report.append)
    assert attempted and not failed, "".join(report)
