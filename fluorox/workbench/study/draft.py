"""A campaign.toml that is being edited. Its comments and its other keys stay as they are."""

from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from fluorox.core.errors import InputError
from fluorox.io.files import write_files
from fluorox.io.toml_files import check_version, toml_text
from fluorox.study.campaign.settings import FORMAT_VERSION

_NEW = f"""# A fluorox campaign. Files are looked for beside this one.
format_version = {FORMAT_VERSION}
"""


class Draft:
    """It may be incomplete: only a run needs every key."""

    def __init__(self, path: Path, *, new: bool = False) -> None:
        self.path = path
        try:
            self._document = tomlkit.parse(_NEW if new else toml_text(path))
        except tomlkit.exceptions.TOMLKitError as error:
            raise InputError(f"{path} cannot be edited here: {error}.") from None
        check_version(self.get("format_version") or 1, FORMAT_VERSION, path)

    def __str__(self) -> str:
        return tomlkit.dumps(self._document)

    def get(self, *keys: str) -> Any:
        found: Any = self._document.unwrap()
        for key in keys:
            found = found.get(_as_written(found, key)) if isinstance(found, dict) else None
        return found

    def table(self, *keys: str) -> dict[str, Any]:
        return found if isinstance(found := self.get(*keys), dict) else {}

    def set(self, keys: list[str], value: Any) -> None:
        """None takes the key away, and with it a table that is left empty."""
        self._set(self._document, keys, value)

    def save(self) -> None:
        write_files({self.path: str(self).encode()})

    def _set(self, table: Any, keys: list[str], value: Any) -> None:
        key = _as_written(table, keys[0])
        if keys[1:]:
            if key not in table:
                if value is None:
                    return
                table[key] = tomlkit.table() if table is self._document else tomlkit.inline_table()
            if not isinstance(table[key], dict):
                raise InputError(f"{self.path}: {key} should be a [table]. Mend it in an editor.")
            self._set(table[key], keys[1:], value)
            if not table[key]:
                _remove(table, key)
        elif value is not None:
            table[key] = value
        elif key in table:
            _remove(table, key)


def _as_written(table: Any, key: str) -> str:
    """A campaign's keys hold in any case."""
    return key if key in table else next((k for k in table if k.casefold() == key.casefold()), key)


def _remove(parent: Any, key: str) -> None:
    """The comments above the next table belong, for TOML, to the one before it."""
    item = parent[key]
    remarks = [part for name, part in item.value.body if not name] if type(item) is Table else []
    if "#" in (text := "".join(part.as_string() for part in remarks)):
        body = parent.body if hasattr(parent, "body") else parent.value.body
        place = next(n for n, (name, _) in enumerate(body) if name and name.key == key)
        del parent[key]
        body[place] = None, tomlkit.items.Whitespace(text, fixed=True)
    else:
        del parent[key]
