"""Detection in a film, a stretch of frames at a time: here, in more processes, or on a cluster.

Whoever does the work, the stretches come back in order, and only a few are held at once.
"""

import contextlib
import logging
import multiprocessing
import threading
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from fluorox import __version__
from fluorox.core.errors import InputError, needs
from fluorox.core.processes import follow_parent
from fluorox.film.bubbles import COLUMNS, DetectionSettings
from fluorox.film.detection import find_bubbles
from fluorox.film.detectors.notices import is_doubtful
from fluorox.film.statistics import SUMS_LENGTH, image_sums
from fluorox.film.synthetic.stills import render_bubbles
from fluorox.io.films.opening import DamagedFrame, Film, Source, reopen

MOST_WORKERS = 61  # as many as Windows allows in one pool
DETECTION = np.dtype(
    [("frame", np.int64)]
    + [(name, bool if name == "touches_edge" else np.float32) for name in (*COLUMNS, "weight")]
)
_QUEUED = 3  # stretches for each worker, so that none waits for its next
_CONNECT_S = 15
_WORKERLESS_S = 3.0
_JUDGED_FRAMES, _JUDGED_EVERY = 25, 10  # of a film, whose frames are much alike
_RESUME = "Repeat the command to go on from where it stopped."

Stretch: TypeAlias = dict[str, np.ndarray]
Runner: TypeAlias = Callable[["Job", Sequence[int]], Iterator[Stretch]]
_opened = threading.local()


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs. It opens the film itself, so no frame is sent."""

    key: str
    source: Source
    mark: tuple[int, int, int]
    settings: DetectionSettings
    stretch_frames: int
    one_view: bool
    version: str = __version__


def film_mark(film: Film, frame: int) -> tuple[int, int, int]:
    """By which a worker knows that it has opened the same film."""
    return len(film), frame, zlib.crc32(film[frame].tobytes())


def detect_stretch(film: Film, job: Job, start: int) -> Stretch:
    """`sums` has a row a frame, of zeros for one that cannot be read; `damage` says why.

    `verdicts` says of each frame whether it was judged, and whether it was found doubtful.
    """
    # Once glibc has seen a block this large freed, it stops mapping each frame's arrays afresh.
    np.empty(30_000_000, np.uint8)
    frames = range(start, min(start + job.stretch_frames, len(film)))
    sums, tables = np.zeros((len(frames), SUMS_LENGTH)), [np.zeros(0, DETECTION)]
    damage, notes, verdicts = [], list[str](), np.zeros((len(frames), 2), bool)
    for frame in frames:
        try:
            image = film[frame]
        except DamagedFrame as error:
            damage.append(str(error))
            continue
        name = film.names[frame] if film.names else f"frame {frame}"
        if job.one_view and image.shape != (film.height, film.width):
            damage.append(f"{name} is not of the same size as the first frame.")
            continue
        judge = not job.one_view or frame % max(len(film) // _JUDGED_FRAMES, _JUDGED_EVERY) == 0
        try:
            bubbles = find_bubbles(image, job.settings, judge=judge)
        except InputError as error:
            raise error.about(f"{film.path}{f', {name}' * (len(film) > 1)}") from None
        sums[frame - start] = image_sums(bubbles)
        table = np.empty(len(bubbles), DETECTION)
        for column in DETECTION.names or ():
            table[column] = frame if column == "frame" else getattr(bubbles, column)
        tables.append(table)
        notes += bubbles.warnings
        verdicts[frame - start] = judge, is_doubtful(bubbles)
    return {
        "detections": np.concatenate(tables),
        "sums": sums,
        "verdicts": verdicts,
        "damage": np.array(damage, str),
        "notes": np.array(list(dict.fromkeys(notes)), str),
    }


@contextlib.contextmanager
def runner(film: Film, mode: Any, workers: int, scheduler: str | None) -> Iterator[Runner]:
    """Starts the workers at once, so that they get ready while this process does."""
    if not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"the number of workers is {workers}; give 1 to {MOST_WORKERS}.")
    if scheduler is not None:
        if workers > 1:
            raise needs(
                "a cluster has its own workers. Give workers or a scheduler, not both.",
                "workers",
                "scheduler",
            )
        with _client(scheduler) as client:
            yield partial(_on_cluster, client)
    elif (helpers := min(workers, len(film)) - 1) == 0:
        yield lambda job, starts: (detect_stretch(film, job, start) for start in starts)
    else:
        pool = ProcessPoolExecutor(helpers, multiprocessing.get_context("spawn"), follow_parent)
        try:
            for _ in range(helpers):
                pool.submit(_warm_up, mode)
            yield partial(_in_pool, pool, helpers, film)
        except BrokenExecutor:
            raise InputError(
                f"a worker process stopped, perhaps for lack of memory. {_RESUME} (A script that "
                'asks for workers needs `if __name__ == "__main__":`.)'
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)


def _in_pool(
    pool: ProcessPoolExecutor, helpers: int, film: Film, job: Job, starts: Sequence[int]
) -> Iterator[Stretch]:
    """This process is one of the workers: it takes a stretch whenever it would have to wait."""
    pending: deque[Future[Stretch]] = deque()
    for position, start in enumerate(starts):
        while pending and (pending[0].done() or len(pending) > 4 * _QUEUED * helpers):
            yield pending.popleft().result()
        busy = sum(not future.done() for future in pending)
        if busy < min(_QUEUED, len(starts) - position) * helpers:
            pending.append(pool.submit(_work, job, start))
        else:
            pending.append(Future())
            pending[-1].set_result(detect_stretch(film, job, start))
    while pending:
        yield pending.popleft().result()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a cluster needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Check that it runs, and give its "
            "address as tcp://HOST:8786."
        ) from None


def _on_cluster(client: Any, job: Job, starts: Sequence[int]) -> Iterator[Stretch]:
    from distributed import KilledWorker

    # Unlike scattered data, a task can be made again when the worker that held it dies.
    shared, pending = client.submit(_same, job, pure=False), deque[Any]()
    try:
        for start in starts:
            pending.append(client.submit(_work, shared, start, pure=False, priority=-start))
            while len(pending) > _QUEUED * (1 + sum(client.nthreads().values())):
                yield _awaited(client, pending.popleft())
        while pending:
            yield _awaited(client, pending.popleft())
    except (KilledWorker, CancelledError, ImportError, OSError) as error:
        raise InputError(
            f"the cluster failed ({error}). Check that its workers have this version of fluorox, "
            f"and enough memory. {_RESUME}"
        ) from None


def _awaited(client: Any, future: Any) -> Stretch:
    """Workers may be hours in a queue, so their absence is no error, but it is said at once."""
    said = False
    while True:
        try:
            return future.result(timeout=_WORKERLESS_S)
        except TimeoutError:
            if future.status == "error":
                return future.result()
        was_said, said = said, not client.nthreads()
        if said and not was_said:
            logging.getLogger("fluorox").warning(
                "The Dask scheduler has no workers, so nothing is being done. Waiting for some to "
                "join: unless they are in a queue, start them, as with: dask worker %s",
                client.scheduler.address,
            )


def _same(job: Job) -> Job:
    return job


def _work(job: Job, start: int) -> Stretch:
    """A thread keeps its film open, since opening one can mean indexing all of it."""
    if job.version != __version__:
        raise InputError(f"a worker has fluorox {__version__}. Install {job.version} there too.")
    if getattr(_opened, "key", None) != job.key:
        if hasattr(_opened, "film"):
            _opened.film.close()
        _opened.key = None
        try:
            _opened.film = film = reopen(job.source)
            if len(film) != job.mark[0] or film_mark(film, job.mark[1]) != job.mark:
                raise InputError(f"{job.source.path} is another film there.")
        except InputError as error:
            raise InputError(
                f"a worker cannot use the film: {error} Every worker must see it at the same path."
            ) from None
        _opened.key = job.key
    return detect_stretch(_opened.film, job, start)


def _warm_up(mode: Any) -> None:
    find_bubbles(render_bubbles((64, 64), 32, 32, 16), DetectionSettings(mode), judge=False)
