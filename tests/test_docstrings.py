"""Every name without an underscore explains itself, and the examples of the public ones run."""

import ast
import doctest
import inspect
import pkgutil
import re
import textwrap
from importlib import import_module

import pytest

import shipram
from shipram.options import Running
from shipram.shadowing import PACKAGES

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


def _undocumented(module):
    """A method may leave the explanation to the one that it overrides."""
    tree = ast.parse(inspect.getsource(module))
    for node in _without_underscore(tree):
        if not ast.get_docstring(node):
            yield node.name
        if isinstance(node, ast.ClassDef):
            owner = getattr(module, node.name)
            for method in _without_underscore(node):
                if not inspect.getdoc(getattr(owner, method.name)):
                    yield f"{node.name}.{method.name}"


def _without_underscore(parent):
    definitions = (n for n in parent.body if isinstance(n, ast.ClassDef | ast.FunctionDef))
    return [node for node in definitions if not node.name.startswith("_")]


@pytest.mark.parametrize("package", ["shipram", *PACKAGES])
def test_all_that_another_module_may_use_has_a_docstring(package):
    found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
    modules = [import_module(each.name) for each in found if not each.name.endswith("__main__")]
    assert [module.__name__ for module in modules if not module.__doc__] == []
    assert [f"{m.__name__}.{name}" for m in modules for name in _undocumented(m)] == []
