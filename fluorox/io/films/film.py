"""What every film can do, whatever its format."""

import contextlib
import operator
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple, Self, SupportsIndex

from fluorox.core.errors import Damaged, InputError, OverLimit
from fluorox.core.notices import Level, Notice, Remedy, Setting, as_notice
from fluorox.io.films.rates import Rate, rates_agree
from fluorox.io.images import Grey
from fluorox.stats.arrays import FloatArray

FRAME_LIMIT = 50_000_000
_PIXELS_CHECKED = 200_000_000
_FRAMES_CHECKED = 2000


class DamagedFrame(InputError):
    """One frame of a film cannot be read; the others may be.

    It is a `fluorox.InputError`, with the code ``damaged_frame``.

    Parameters
    ----------
    reason : str
        What is wrong.
    frame : int, default 0
        The frame's index, from 0.

    Examples
    --------
    A folder of two images, of which the second is cut short:

    >>> from pathlib import Path
    >>> from fluorox.io import DamagedFrame, open_film
    >>> from fluorox.study import example_folder
    >>> image = (example_folder("samples") / "bubbles.png").read_bytes()
    >>> Path("film").mkdir()
    >>> sizes = Path("film/0.png").write_bytes(image), Path("film/1.png").write_bytes(image[:500])
    >>> with open_film("film") as film:
    ...     try:
    ...         frames = list(film)
    ...     except DamagedFrame as error:
    ...         print("frame", error.frame, "is damaged")
    frame 1 is damaged
    """

    code = "damaged_frame"

    def __init__(self, reason: str, frame: int = 0) -> None:
        super().__init__(reason)
        self.frame = frame


class Source(NamedTuple):
    """All that decides a film's pixels, so that another process can open the same film."""

    path: Path
    channel: int | None = None
    raw_size_px: tuple[int, int] | None = None


class Film:
    """A sequence of 2-D grey frames, each read when asked for. Use it in a `with` block.

    `fps` is the true rate of the saved frames, or None where it is unknown. `header_fps` is the
    rate that the camera was set to, and `playback_fps` a video's own. `clock` is when each
    frame was taken, in periods from the first, if the file says; `times` is the same in s.
    `scale` is the metres per pixel that the file states. `names` are those of a folder's images,
    which may differ from the first one's `height` and `width`. Open a film once in each process
    or thread.
    """

    format: str
    height: int
    width: int
    fps: float | None = None
    header_fps: float | None = None
    playback_fps: float | None = None
    clock: FloatArray | None = None
    scale: float | None = None
    names: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()
    channels: int = 1
    source: Source
    _count: int

    def __init__(self, path: Path) -> None:
        self.path = path
        self.files: tuple[Path, ...] = (path,)
        self._resources = contextlib.ExitStack()
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def _open(self) -> None:
        raise NotImplementedError

    def _read(self, index: int) -> Grey:
        raise NotImplementedError

    @property
    def times(self) -> FloatArray | None:
        return None if self.clock is None or not self.fps else self.clock / self.fps

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: SupportsIndex) -> Grey:
        position = operator.index(index)
        if not -self._count <= position < self._count:
            raise IndexError(f"there is no frame {position}: the film has {self._count} frames.")
        return self._read(position % self._count)

    def __iter__(self) -> Iterator[Grey]:
        return map(self._read, range(self._count))

    def quick_check(self) -> tuple[int, list[int]]:
        """How many frames, from the first, were checked in a moment, and which are damaged."""
        count = min(len(self), _FRAMES_CHECKED, _PIXELS_CHECKED // (self.height * self.width))
        return count, damaged_among(count, self._read)

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        rate = f"{self.fps:g} frames/s" if self.fps else "rate unknown"
        return f"Film({self.path.name!r}, {len(self)} frames, {self.width} x {self.height}, {rate})"

    def _warn(
        self, text: str, code: str = "", remedy: Remedy = None, level: Level = "warning"
    ) -> None:
        notice = Notice(code, text, remedy, level) if code else as_notice(text)
        self.warnings += (notice.about(self.path),)

    def _damaged(self, index: int, cause: str) -> DamagedFrame:
        return DamagedFrame(f"{self.path}: frame {index} is damaged: {cause}", index)

    def _first_readable(self) -> Grey:
        reasons = []
        for index in range(min(len(self), _FRAMES_CHECKED)):
            try:
                return self._read(index)
            except DamagedFrame as error:
                reasons.append(error.reason)
        raise Damaged(reasons[0])

    def _keep(self, whole: int, claimed: int) -> None:
        """Settle the length, from the frames that are there and those that the header lists."""
        if not 0 < claimed <= FRAME_LIMIT:
            raise OverLimit(
                f"{self.path} claims {claimed:,} frames, and the limit is from 1 to "
                f"{FRAME_LIMIT:,}. The header is probably damaged: export the film again."
            )
        if whole < 1:
            raise Damaged(
                f"{self.path} holds no whole frame of the {claimed:,} that it should. It is cut "
                "short or its header is damaged: copy or export it again."
            )
        self._count = min(whole, claimed)
        if whole < claimed:
            lost = f"frames {whole} to {claimed - 1} are"
            self._warn(
                f"the film is truncated. Of {claimed} frames, the first {whole} are whole; "
                f"{lost if claimed - whole > 1 else f'frame {whole} is'} missing "
                "(counting from 0).",
                "truncated",
            )

    def _use_rate(self, rate: Rate) -> None:
        self.fps, self.header_fps = rate.fps, rate.header_fps
        if rate.times is not None and rate.fps:
            self.clock = rate.times * rate.fps
        for note in rate.notes:
            self._warn(note)

    def _override_rate(self, fps: float) -> None:
        if self.fps and not rates_agree(fps, self.fps):
            self._warn(
                f"{fps:g} frames/s is used as given, but the file says {self.fps:g}.",
                "rate_differs",
                remedy=Setting("fps"),
            )
        self.fps = float(fps)


def damaged_among(count: int, read: Callable[[int], object]) -> list[int]:
    damaged = []
    for index in range(count):
        try:
            read(index)
        except DamagedFrame:
            damaged.append(index)
    return damaged
