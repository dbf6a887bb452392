"""TOML files that users write, checked against a model, with errors that name the key."""

import contextlib
import re
import tomllib
import typing
from pathlib import Path
from typing import Any, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fluorox.core.errors import InputError, did_you_mean
from fluorox.io.files import PathLike, naming, read_bytes
from fluorox.io.text import decode
from fluorox.io.toml_paths import with_paths_as_typed

LIMIT_MB = 5

# What word processors and chats do to a file, and how to undo it.
_MENDS = (
    (r"[“”„]", '"'),
    (r"[‘’]", "'"),
    (r"[\u00a0\u202f\u3000]", " "),
    (r"(?<=[\s=\[,])[−–](?=\d)", "-"),
    (r"^```.*$", ""),
)


class Settings(BaseModel):
    """A table of a TOML file. An unknown key is an error, since it is usually a mistyped one."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _keys_in_any_case(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        names = {name.casefold(): name for name in cls.model_fields if name not in given}
        return {names.pop(str(key).casefold(), key): value for key, value in given.items()}

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        is_switch = cls.model_fields[str(info.field_name)].annotation in (bool, bool | None)
        if isinstance(value, bool) and not is_switch:
            raise ValueError("true or false is not a value for this key.")
        return value


SettingsT = TypeVar("SettingsT", bound=Settings)


def read_toml(path: PathLike, model: type[SettingsT], newest_version: int) -> SettingsT:
    path = Path(path)
    content = tomllib.loads(toml_text(path))
    check_version(
        {key.casefold(): value for key, value in content.items()}.get("format_version", 1),
        newest_version,
        path,
    )
    with naming(path):
        return validated(content, model)


def validated(content: Any, model: type[SettingsT]) -> SettingsT:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A mistyped key also shows as a missing one, and the typing is what to mend.
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(_explain(first, model)) from None


def toml_text(path: Path) -> str:
    """The file as valid TOML, once what Windows and word processors do to it is undone."""
    text = re.sub(r"\r+\n?", "\n", decode(read_bytes(path, LIMIT_MB), path))
    with contextlib.suppress(tomllib.TOMLDecodeError, RecursionError):
        tomllib.loads(valid := with_paths_as_typed(text, path))
        return valid
    for pattern, mended in _MENDS:
        text = re.sub(pattern, mended, text, flags=re.MULTILINE)
    try:
        tomllib.loads(valid := with_paths_as_typed(text, path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write numbers with a decimal point, text in "
            "quotes, and Windows paths in 'single quotes'."
        ) from None
    return valid


def check_version(found: Any, newest: int, path: Path) -> None:
    if found not in (*range(1, newest + 1), *map(str, range(1, newest + 1))):
        raise InputError(
            f"{path} has format version {found}, and this fluorox reads up to version {newest}. "
            "Upgrade fluorox."
        )


def _explain(problem: Any, model: type[BaseModel]) -> str:
    location = problem["loc"]
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in location)
    if problem["type"] == "extra_forbidden":
        known = list(_model_at(model, location[:-1]).model_fields)
        hint = did_you_mean(str(location[-1]), known) or f" The keys here are {', '.join(known)}."
        return f"the key {key} is unknown.{hint}"
    if problem["type"] == "missing":
        return f"the key {key} is missing. Add it."
    if problem["type"] == "value_error":
        return f"{f'in [{key}], ' if key else ''}{problem['ctx']['error']}"
    expected = (
        "be a [table]"
        if problem["type"] == "model_type"
        else problem["msg"].removeprefix("Input should ")
    )
    return f"{key} is {problem['input']!r}, and it should {expected}."


def _model_at(model: type[BaseModel], location: tuple[Any, ...]) -> type[BaseModel]:
    for part in location:
        pending = [model.model_fields[part].annotation] if part in model.model_fields else []
        while pending:
            annotation = pending.pop()
            if isinstance(annotation, type) and issubclass(annotation, BaseModel):
                model = annotation
                break
            pending += typing.get_args(annotation)
    return model
