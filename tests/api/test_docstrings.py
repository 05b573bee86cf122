"""Every public name is described where `help()` shows it, and every example runs."""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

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


def modules_with_examples():
    source = Path(faultyris.__file__).parent
    files = [file for file in sorted(source.rglob("*.py")) if ">>> " in file.read_text("utf-8")]
    return [".".join(file.relative_to(source.parent).with_suffix("").parts) for file in files]


@pytest.mark.parametrize("name", modules_with_examples())
def test_the_examples_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = import_module(name.removesuffix(".__init__"))
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(module):
        owner = test.name.removeprefix(f"{module.__name__}.").partition(".")[0]
        if getattr(module, owner, None) in PUBLIC.values():
            test.globs = {}  # a public example must run as it is pasted
        runner.run(test)
    assert runner.failures == 0
    assert runner.tries == Path(module.__file__).read_text("utf-8").count(">>> ")
