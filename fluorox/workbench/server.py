"""The server: its socket, its routes, and its life from start to Ctrl-C."""

import contextlib
import contextvars
import mimetypes
import os
import secrets
import socket
from pathlib import Path
from typing import Self

from fluorox.core.errors import InputError, needs
from fluorox.io.files import PathLike

_STATIC = Path(__file__).parent / "static"
_LAST_REQUESTS_S = 3


class Server:
    """Listens from the moment that it is made, so `url` may be opened before `run` is called."""

    def __init__(self, folder: PathLike, port: int = 0) -> None:
        self.folder = Path(folder)
        if not self.folder.is_dir():
            what = "is a file" if self.folder.exists() else "does not exist"
            raise InputError(f"{folder} {what}. Name a folder, with your data or empty.")
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else error
            raise needs(f"port {port} cannot be used: {reason}. Choose another.", "port") from None
        # Without it a short answer waits 40 ms for the browser to acknowledge its header.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.port: int = self._socket.getsockname()[1]
        self._token = secrets.token_urlsafe(24)
        self.url = f"http://127.0.0.1:{self.port}/?token={self._token}"

    def run(self, *, warm_up: bool = True) -> None:
        """Serve until Ctrl-C or `stop`. `warm_up` loads the detector in the meantime."""
        import uvicorn
        from starlette.routing import Mount, Router
        from starlette.staticfiles import StaticFiles

        from fluorox.workbench import bench, files
        from fluorox.workbench.film import routes as film
        from fluorox.workbench.guard import Guard
        from fluorox.workbench.study import routes as study
        from fluorox.workbench.workspace import Workspace

        # Windows takes these from its registry, where other programs often leave text/plain.
        for suffix, kind in (".js", "text/javascript"), (".css", "text/css"):
            mimetypes.add_type(kind, suffix)
        with contextlib.closing(Workspace(self.folder)) as workspace:
            actions = [page.actions.mounted(workspace) for page in (files, film, bench, study)]
            pages = Mount("/", StaticFiles(directory=_STATIC, html=True))
            app = Router([Mount(f"/{self._token}", routes=[*actions, pages])])
            config = uvicorn.Config(
                Guard(app, self._token, self.port),
                log_level="warning",
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=_LAST_REQUESTS_S,
            )
            self._server = uvicorn.Server(config)
            if warm_up:
                workspace.films.warm_up()
            with contextlib.suppress(KeyboardInterrupt):
                # Not in the command's context, which takes every file ever read for an input.
                contextvars.Context().run(self._server.run, [self._socket])

    def stop(self) -> None:
        self._server.should_exit = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()
