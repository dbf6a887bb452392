"""Programs written against a release must keep working, so its surface is pinned in a file.

That is every public name and its arguments, and the members of each class that can be reached from
one. To add to it on purpose: python -m tests.promises. A line must never be removed or changed.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import sys
import typing

import fluorox
from tests.promises import pins

PACKAGES = ("stats", "fluids", "fluorescence", "excess", "film", "boiling", "io", "study", "report")
FREE_DEFAULTS = {"film.DetectionSettings argument 0 mode"}  # the best detector may change


def public_objects():
    for name in PACKAGES:
        package = importlib.import_module(f"fluorox.{name}")
        for member in package.__all__:
            yield f"{name}.{member}", getattr(package, member)


def is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("fluorox.")


def argument_lines(name, function, skip=0):
    yield f"{name}()"
    for position, p in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        if p.kind is p.VAR_POSITIONAL:
            yield f"{name} argument {position} and more"
        elif p.kind is p.VAR_KEYWORD:
            yield f"{name} keyword of any name"
        elif not p.name.startswith("_"):
            place = "keyword" if p.kind is p.KEYWORD_ONLY else f"argument {position}"
            label = f"{name} {place} {p.name}"
            default = pins.ANY_DEFAULT if label in FREE_DEFAULTS else pins.shown(p.default)
            yield label + (pins.REQUIRED if p.default is p.empty else f" = {default}")


def classes_in(hint, module):
    if isinstance(hint, typing.ForwardRef):
        hint = hint.__forward_arg__
    if isinstance(hint, str):  # not evaluated, since some of its names are only for type checkers
        named = (getattr(sys.modules[module], word, None) for word in re.findall(r"\w+", hint))
        yield from filter(is_ours, named)
    elif is_ours(hint):
        yield hint
    else:
        for part in typing.get_args(hint):
            yield from classes_in(part, module)


def returned_classes(member):
    for wrapped in ("fget", "func", "__func__"):
        member = getattr(member, wrapped, member)
    if not inspect.isfunction(member := inspect.unwrap(member)):
        return []
    return classes_in(member.__annotations__.get("return"), member.__module__)


def members(kind):
    """Each public name, inherited ones too, with the classes that it leads to."""
    for base in filter(is_ours, kind.__mro__):
        hints = inspect.get_annotations(base)
        for name in {*hints, *vars(base)}:
            # What starts with model_ is pydantic's, and changes with its version.
            if not name.startswith(("_", "model_")):
                held = classes_in(hints.get(name), base.__module__)
                yield name, {*held, *returned_classes(vars(base).get(name))}


def surface():
    waiting, seen = set(), set()
    for name, item in public_objects():
        is_error = inspect.isclass(item) and issubclass(item, Exception)
        yield from [name] if is_error or not callable(item) else argument_lines(name, item)
        waiting |= {item} if inspect.isclass(item) else set(returned_classes(item))
    while waiting:
        seen.add(kind := waiting.pop())
        fields = (
            {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else ()
        )
        for name, nested in members(kind):
            waiting |= nested - seen
            label, member = f"{kind.__name__}.{name}", getattr(kind, name, None)
            if name not in fields and (inspect.isfunction(member) or inspect.ismethod(member)):
                takes_self = inspect.isfunction(inspect.getattr_static(kind, name))
                yield from argument_lines(label, member, skip=int(takes_self))
            else:
                yield label


def test_the_public_surface_keeps_its_promises():
    pins.hold(pins.HERE / "public_api.txt", surface())


def test_the_manual_lists_every_public_name():
    manual = (pins.HERE.parents[1] / "docs/api.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`(\w+)`", manual))
    assert {name.split(".")[1] for name, _ in public_objects()} <= listed


def test_no_module_can_shadow_a_public_name():
    for name in PACKAGES:
        package = getattr(fluorox, name)
        assert not {module.name for module in pkgutil.iter_modules(package.__path__)} & {
            *package.__all__
        }
