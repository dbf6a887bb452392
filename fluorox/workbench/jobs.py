"""Long work, each piece in a process of its own: the page stays quick, and Cancel always works."""

import contextlib
import multiprocessing
import threading
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, TypeAlias

from fluorox.core.errors import InputError
from fluorox.core.processes import follow_parent
from fluorox.io.files import confined_to
from fluorox.workbench.folder import Folder
from fluorox.workbench.replies import problem

Progress: TypeAlias = Callable[..., None]
Task: TypeAlias = Callable[[Folder, Progress], dict[str, Any]]

_MOST_AT_ONCE = 3
_GRACE_S = 2.0  # for a cancelled task to stop by itself and tidy up
_BETWEEN_REPORTS_S = 0.1


class _Cancelled(BaseException):
    pass


class Job:
    """`status` has its `state`: running, done (with a `reply`), failed or cancelled."""

    def __init__(self, folder: Folder, task: Task, command: str) -> None:
        self.status: dict[str, Any] = {"state": "running", "command": command}
        self._folder, self._cancelled = folder, False
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(folder, task, theirs))
        self._process.start()
        theirs.close()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def running(self) -> bool:
        return bool(self.status["state"] == "running")

    def cancel(self) -> None:
        if self.running:
            self._cancelled = True
            with contextlib.suppress(OSError):
                self._pipe.send("cancel")
            self._listener.join(_GRACE_S)
            self._process.terminate()
            self._listener.join()

    def _listen(self) -> None:
        with contextlib.suppress(EOFError, OSError):
            while self.running:
                self.status = self.status | self._pipe.recv()
        if self.running and self._cancelled:
            self.status = self.status | {"state": "cancelled"}
        elif self.running:
            lost = InputError("the work stopped, perhaps for lack of memory. Start it again.")
            self.status = self.status | {"state": "failed", "error": problem(lost, self._folder)}
        self._process.join()


class Jobs:
    """The latest job of each key, so that a reloaded page finds its own again."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._jobs, self._lock = folder, dict[str, Job](), threading.Lock()

    def start(self, key: str, task: Task, command: str) -> dict[str, Any]:
        with self._lock:
            running = [name for name, job in self._jobs.items() if job.running]
            if key in running:
                raise InputError("this is running already. Wait for it, or cancel it.")
            if len(running) >= _MOST_AT_ONCE:
                raise InputError(f"{len(running)} things are running. Wait for one, or cancel it.")
            self._jobs[key] = Job(self._folder, task, command)
        return self.status(key)

    def status(self, key: str) -> dict[str, Any]:
        return self._jobs[key].status if key in self._jobs else {"state": "none"}

    def cancel(self, key: str) -> dict[str, Any]:
        if key in self._jobs:
            self._jobs[key].cancel()
        return self.status(key)

    def close(self) -> None:
        for job in list(self._jobs.values()):
            job.cancel()


def _work(folder: Folder, task: Task, pipe: Connection) -> None:
    follow_parent(_GRACE_S)  # the closed pipe cancels the task, if it gets to look
    reported = 0.0

    def progress(done: int, total: int, *_: object) -> None:
        nonlocal reported
        if pipe.poll():
            raise _Cancelled
        if done == total or time.monotonic() > reported + _BETWEEN_REPORTS_S:
            reported = time.monotonic()
            pipe.send({"done": done, "total": total})

    try:
        with confined_to(folder.root):
            pipe.send({"state": "done", "reply": task(folder, progress)})
    except _Cancelled:
        pipe.send({"state": "cancelled"})
    except Exception as error:
        if not isinstance(error, InputError | OSError):
            traceback.print_exc()
        pipe.send({"state": "failed", "error": problem(error, folder)})
