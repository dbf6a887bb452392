"""A remedy's setting as the running command's flag."""

from collections.abc import Collection

from fluorox.core.notices import Setting

# The flag of `gap_mm` is --gap-mm. These are the others; the first that a command has is taken.
FLAGS: dict[str, tuple[str, ...]] = {
    "columns": ("--column",),
}


def flag_for(flags: Collection[str], setting: Setting) -> str | None:
    """None if none of a command's `flags` makes the setting."""
    name, value = setting
    usual = ("--no-" if value is False else "--") + name.replace("_", "-")
    flag = next((flag for flag in (*FLAGS.get(name, ()), usual) if flag in flags), None)
    if flag is None or value is None or isinstance(value, bool):
        return flag
    return f"{flag} {value}"
