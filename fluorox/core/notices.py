"""What fluorox has to say beside a result, and the setting that would mend it.

Texts name no flag and no argument. Each front end adds the remedy in its own spelling.
"""

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, Self

Level = Literal["warning", "note"]


class Setting(NamedTuple):
    """By the name of its Python argument; with the value to give it, if there is just one."""

    name: str
    value: Any = None

    def __str__(self) -> str:
        return f"{self.name}={'...' if self.value is None else repr(self.value)}"


Remedy = Setting | list[Setting] | None
Spelling = Callable[[Setting], str | None]


class Notice(str):
    """A warning may make the result wrong, and the user can act on it. The rest are notes.

    It is its own text, so that a result's `warnings` are plain strings to whoever wants no more.
    """

    code: str
    level: Level
    remedy: tuple[Setting, ...]

    def __new__(cls, code: str, text: str, remedy: Remedy = None, level: Level = "warning") -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.level, notice.remedy = code, level, settings_of(remedy)
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def reworded(self, text: str) -> "Notice":
        return Notice(self.code, text, list(self.remedy), self.level)

    def about(self, subject: object) -> "Notice":
        return self.reworded(f"{subject}: {self}")

    def to_dict(self) -> dict[str, Any]:
        remedy = [{"setting": name, "value": value} for name, value in self.remedy]
        return {"level": self.level, "code": self.code, "text": str(self), "remedy": remedy}


def note(code: str, text: str, remedy: Remedy = None) -> Notice:
    """What was assumed, or not counted."""
    return Notice(code, text, remedy, "note")


def as_notice(text: str) -> Notice:
    """Users may pass on warnings of their own, and early stored results have no codes."""
    return text if isinstance(text, Notice) else Notice("other", text)


def settings_of(remedy: Remedy) -> tuple[Setting, ...]:
    return (remedy,) if isinstance(remedy, Setting) else tuple(remedy or ())


def with_remedy(text: str, remedy: Iterable[Setting], spell: Spelling = str) -> str:
    """`spell` gives None for a setting that its front end does not have."""
    spelled = list(filter(None, map(spell, remedy)))
    return f"{text} [{', '.join(spelled)}]" if spelled else str(text)
