"""What every page does with the folder: list it, add to it, take from it, and follow a job."""

import os
import re
import threading
import uuid
from pathlib import Path
from typing import Any, Literal

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response

from fluorox.core.errors import InputError, OverLimit
from fluorox.io.files import existing_file
from fluorox.io.stores.lubricant import built_in_lubricants
from fluorox.workbench.actions import Actions, Form
from fluorox.workbench.listing import listing
from fluorox.workbench.workspace import Workspace

UPLOAD_LIMIT_MB = 2000
actions = Actions("files")

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_SHOWN_AS = {".png": "image/png", ".html": "text/html"}
# Any page in the folder may be asked for, so it gets no scripts and no origin.
_INERT = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_placing = threading.Lock()


class Named(Form):
    name: str
    stamp: str = ""  # only so that the browser fetches a changed file again


class Upload(Form):
    name: str
    folder: str = "."
    replace: bool = False


class Sample(Form):
    example: Literal["samples", "synthetic", "nistir7051"]


class JobKey(Form):
    key: str


@actions.reads
def list_(workspace: Workspace, _: Form) -> dict[str, Any]:
    return listing(workspace.folder) | {
        "lubricants": list(built_in_lubricants()),
        "upload_limit_mb": UPLOAD_LIMIT_MB,
    }


@actions.reads
def download(workspace: Workspace, form: Named) -> Response:
    path = existing_file(workspace.folder.path(form.name))
    return FileResponse(path, filename=path.name, media_type="application/octet-stream")


@actions.reads
def view(workspace: Workspace, form: Named) -> Response:
    """A figure, a report or a certificate."""
    path = existing_file(workspace.folder.path(form.name))
    kind = _SHOWN_AS.get(path.suffix.lower(), "application/octet-stream")
    return FileResponse(path, headers={"content-security-policy": _INERT}, media_type=kind)


@actions.reads
def vacant(workspace: Workspace, form: Upload) -> dict[str, bool]:
    return {"vacant": not os.path.lexists(_upload_place(workspace, form))}


@actions.writes
async def upload(workspace: Workspace, form: Upload, request: Request) -> dict[str, str]:
    path = _upload_place(workspace, form)
    _require_size(int(request.headers.get("content-length", 0)), form.name)
    _require_free(path, form)
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        with draft.open("xb") as stream:
            async for chunk in request.stream():
                _require_size(stream.tell() + len(chunk), form.name)
                await run_in_threadpool(stream.write, chunk)
            stream.flush()
            await run_in_threadpool(os.fsync, stream.fileno())
        if form.replace:
            await run_in_threadpool(workspace.films.close)  # Windows replaces no open file
        with _placing:
            _require_free(path, form)
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return {"name": workspace.folder.name(path)}


@actions.writes
def sample(workspace: Workspace, form: Sample) -> dict[str, str]:
    from fluorox.study.campaign.examples import init_campaign

    place = workspace.folder.path(form.example)
    opened = place / ("boiling_film.tif" if form.example == "samples" else "campaign.toml")
    if not opened.exists():
        init_campaign(place, form.example)
    return {"name": workspace.folder.name(opened)}


@actions.reads
def job(workspace: Workspace, form: JobKey) -> dict[str, Any]:
    return workspace.jobs.status(form.key)


@actions.writes
def cancel(workspace: Workspace, form: JobKey) -> dict[str, Any]:
    return workspace.jobs.cancel(form.key)


def checked_name(name: str) -> str:
    """A new file's name, which must hold on every system."""
    if re.search(r'^$|^\.|[. ]$|[\x00-\x1f/\\:*?"<>|]', name) or _RESERVED.fullmatch(name):
        raise InputError(
            f"{name!r} cannot be a file's name. Do without / \\ : * ? \" < > | and a leading dot."
        )
    return name


def _upload_place(workspace: Workspace, form: Upload) -> Path:
    return workspace.folder.path(f"{form.folder or '.'}/{checked_name(form.name)}")


def _require_size(size: int, name: str) -> None:
    if size > UPLOAD_LIMIT_MB * 1_000_000:
        raise OverLimit(
            f"{name} is over the limit of {UPLOAD_LIMIT_MB} MB for a dropped file. Copy it into "
            "the folder instead."
        )


def _require_free(path: Path, form: Upload) -> None:
    if os.path.lexists(path) and not form.replace:
        raise InputError(f"{path} exists already, and was kept.", code="would_overwrite")
