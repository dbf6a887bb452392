"""What fluorox has to say beside a result, and the setting that would mend it.

Texts name no flag and no argument. Each front end adds the remedy in its own spelling.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

if TYPE_CHECKING:
    from numpy.typing import NDArray

MOST_NAMED = 10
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
    subject = matter = ""  # the two halves of a notice that `about` made

    def __new__(cls, code: str, text: str, remedy: Remedy = None, level: Level = "warning") -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.level, notice.remedy = code, level, settings_of(remedy)
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def reworded(self, text: str) -> "Notice":
        return Notice(self.code, text, list(self.remedy), self.level)

    def about(self, subject: object) -> "Notice":
        notice = self.reworded(f"{subject}: {self}")
        notice.subject, notice.matter = str(subject), str(self)
        return notice

    def to_dict(self) -> dict[str, Any]:
        remedy = [{"setting": name, "value": value} for name, value in self.remedy]
        return {"level": self.level, "code": self.code, "text": str(self), "remedy": remedy}


def note(code: str, text: str, remedy: Remedy = None) -> Notice:
    """What was assumed, or not counted."""
    return Notice(code, text, remedy, "note")


class Notices(list[str]):
    """What a calculation has had to say so far."""

    def add(self, code: str, text: str, remedy: Remedy = None, level: Level = "warning") -> None:
        self.append(Notice(code, text, remedy, level))

    def note(self, code: str, text: str, remedy: Remedy = None) -> None:
        self.add(code, text, remedy, "note")


def about(subject: object, notices: Iterable[str]) -> list[Notice]:
    return [as_notice(notice).about(subject) for notice in notices]


def merged(notices: Iterable[str], lead: str = "", most: int | None = None) -> tuple[Notice, ...]:
    """Each matter once: notices of one code and level become one that lists their subjects.

    `lead` goes before the subjects. Past `most` different texts, only the subjects are named.
    """
    groups: dict[object, list[Notice]] = {}
    for notice in map(as_notice, dict.fromkeys(notices)):
        alike = notice.subject and notice.code != "other"
        groups.setdefault((notice.code, notice.level) if alike else notice, []).append(notice)
    return tuple(_as_one(group, lead, most) for group in groups.values())


def _as_one(group: list[Notice], lead: str, most: int | None) -> Notice:
    if len(group) == 1 and not lead:
        return group[0]
    subjects: dict[str, list[str]] = {}
    for notice in group:
        subjects.setdefault(notice.matter, []).append(notice.subject)
    texts = list(subjects)[:most]
    said = [f"{lead}{first_few(subjects.pop(text))}: {text}" for text in texts]
    if rest := [subject for named in subjects.values() for subject in named]:
        said.append(f"Likewise {first_few(rest)}.")
    remedy = {str(setting): setting for notice in group for setting in notice.remedy}
    return Notice(group[0].code, " ".join(said), list(remedy.values()), group[0].level)


def first_few(items: "Sequence[object] | NDArray[Any]", most: int = MOST_NAMED) -> str:
    """'a, b and c', or 'a, b and 4 more' if there are over `most`."""
    more = [f"{len(items) - most} more"] if len(items) > most else []
    return in_words([*map(str, items[:most]), *more])


def in_words(items: Iterable[str], conjunction: str = "and") -> str:
    """'a', 'a and b' or 'a, b and c'."""
    *first, last = items
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def as_notice(text: str) -> Notice:
    """Users may pass on warnings of their own, and early stored results have no codes."""
    return text if isinstance(text, Notice) else Notice("other", text)


def settings_of(remedy: Remedy) -> tuple[Setting, ...]:
    return (remedy,) if isinstance(remedy, Setting) else tuple(remedy or ())


def with_remedy(text: str, remedy: Iterable[Setting], spell: Spelling = str) -> str:
    """`spell` gives None for a setting that its front end does not have."""
    spelled = list(filter(None, map(spell, remedy)))
    return f"{text} [{', '.join(spelled)}]" if spelled else str(text)
