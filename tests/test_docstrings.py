"""Every public name has a whole numpydoc docstring, and its example runs in an empty folder."""

import dataclasses
import doctest
import inspect
from functools import cached_property
from unittest.mock import patch

import pydantic
import pytest
from numpydoc.docscrape import NumpyDocString

import fluorox
from fluorox.boiling.flow.methods import HEAT_TRANSFER, PRESSURE_GRADIENT

# A repeated section is an error in numpydoc's parser, but an unknown one only a warning.
pytestmark = pytest.mark.filterwarnings("error::UserWarning:numpydoc")

IN_EVERY_RESULT = {"read_as"}  # described once, in the manual
LENIENCY = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


def public_names(package):
    for name in package.__all__:
        item = getattr(package, name)
        if inspect.ismodule(item):
            yield from public_names(item)
        elif callable(item):
            yield f"{package.__name__}.{name}", item


PUBLIC = dict(public_names(fluorox))
CLASSES = [name for name, item in PUBLIC.items() if inspect.isclass(item)]


def described(sections, *titles):
    """The names that those sections describe. One entry may name several, with commas."""
    entries = [entry for title in titles for entry in sections[title]]
    assert [entry.name for entry in entries if not (entry.type and entry.desc)] == []
    return {name.strip(" \\*") for entry in entries for name in entry.name.split(",")}


def arguments(item):
    if inspect.isclass(item) and issubclass(item, pydantic.BaseModel):
        names = item.model_fields
    elif dataclasses.is_dataclass(item):
        names = [field.name for field in dataclasses.fields(item)]
    elif inspect.isclass(item) and not inspect.isfunction(item.__init__):
        names = []
    else:
        names = inspect.signature(item).parameters
    return {name for name in names if name[0] != "_"} - {"self", "cls"}


def methods(cls):
    """Its own public methods and properties."""
    kinds = (property, cached_property, classmethod, staticmethod)
    return {
        name: getattr(cls, name)
        for name, member in vars(cls).items()
        if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, kinds))
    }


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_describes_every_argument_or_field_and_no_other(name):
    item = PUBLIC[name]
    sections = NumpyDocString(inspect.cleandoc(item.__doc__))
    assert len(sections["Summary"]) == 1
    if inspect.isclass(item):
        found = described(sections, "Parameters", "Attributes")
        assert arguments(item) - IN_EVERY_RESULT - found == set()
        assert found - arguments(item) - {*dir(item), *inspect.get_annotations(item)} == set()
    else:
        assert described(sections, "Parameters", "Other Parameters") == arguments(item)
        if inspect.signature(item).return_annotation not in (None, "None"):
            assert sections["Returns"] or sections["Yields"]
    assert any(line.startswith(">>> ") for line in sections["Examples"])


@pytest.mark.parametrize("name", CLASSES)
def test_every_method_and_property_of_a_class_is_described(name):
    members = methods(PUBLIC[name])
    assert [label for label in vars(PUBLIC[name]) if not hasattr(PUBLIC[name], label)] == []
    assert [label for label, member in members.items() if not inspect.getdoc(member)] == []
    for label, member in members.items():
        if found := described(NumpyDocString(inspect.getdoc(member)), "Parameters"):
            assert found == arguments(member), label


@pytest.mark.parametrize("name", PUBLIC)
def test_an_example_runs_as_pasted_and_prints_what_it_shows(name, tmp_path, monkeypatch):
    runner, report = doctest.DocTestRunner(optionflags=LENIENCY), []
    finder = doctest.DocTestFinder()
    for number, example in enumerate(finder.find(PUBLIC[name], name, globs={})):
        (tmp_path / str(number)).mkdir()
        monkeypatch.chdir(tmp_path / str(number))
        # An example may register a correlation, which other tests must not meet.
        with patch.dict(HEAT_TRANSFER), patch.dict(PRESSURE_GRADIENT):
            runner.run(example, out=report.append)
    assert not runner.failures, "".join(report)
    assert runner.tries
