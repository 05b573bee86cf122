"""Every public name is described where `help()` shows it, and every example runs."""

import dataclasses
import doctest
import inspect
import re

import pytest
from pydantic import BaseModel

import faultyris

PUBLIC = {name: getattr(faultyris, name) for name in faultyris.__all__}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if name not in CLASSES}
#: What a user calls on the objects that the library hands them.
FUNCTIONS |= {
    f"{owner}.{name}": member
    for owner in ("Result", "Task")
    for name, member in vars(PUBLIC[owner]).items()
    if inspect.isfunction(member) and not name.startswith("_")
}


def described(item, section):
    """The names that a section of a Google-style docstring lists."""
    found = re.search(rf"^{section}:\n((?: .*\n|\n)*)", f"{inspect.getdoc(item)}\n", re.MULTILINE)
    return set(re.findall(r"^    \*{0,2}(\w+):", found[1], re.MULTILINE)) if found else set()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_just_its_arguments_and_its_result_and_has_an_example(name):
    function = FUNCTIONS[name]
    signature, text = inspect.signature(function), inspect.getdoc(function)
    assert described(function, "Args") == set(signature.parameters) - {"self"}
    assert "\nReturns:\n" in text or signature.return_annotation in (None, "None")
    examples = doctest.DocTestParser().get_examples(text.partition("\nExamples:\n")[2])
    assert any(f"{function.__name__}(" in example.source for example in examples)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_each_of_its_fields(name):
    kind = CLASSES[name]
    fields = set(kind.model_fields) if issubclass(kind, BaseModel) else set()
    if dataclasses.is_dataclass(kind):
        fields = {field.name for field in dataclasses.fields(kind)}
    assert kind.__doc__ and fields <= described(kind, "Attributes")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    # With no globals: an example must run as it is pasted.
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        runner.run(test)
    assert runner.failures == 0
