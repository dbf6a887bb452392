"""How a request reaches a function: its form is checked, and bad input becomes a message."""

import inspect
import json
import logging
from collections.abc import Callable, Coroutine
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount, Route

from fluorox.core.errors import InputError, OverLimit
from fluorox.io.files import confined_to
from fluorox.io.tables.numerals import typed_number
from fluorox.io.toml_files import Settings, validated
from fluorox.views.records import plain
from fluorox.workbench.folder import Folder
from fluorox.workbench.replies import problem

_Function = TypeVar("_Function", bound=Callable[..., Any])
_FORM_LIMIT_MB = 20
_STATUS = {"outside_folder": 403, "would_overwrite": 409, "changed_elsewhere": 409}


def _as_number(value: Any) -> Any:
    return typed_number(value) if isinstance(value, str) else value


# Numbers arrive as typed, since a browser's own number field drops a decimal comma in silence.
Number = Annotated[float, BeforeValidator(_as_number)]


class Form(Settings):
    """What a request carries: its query if it only reads, and else its JSON."""


class Actions:
    """A page's functions. Each takes the workspace and its form, and returns JSON or a Response.

    One that is async takes the request too, to read its body itself.
    """

    def __init__(self, page: str) -> None:
        self._page, self._functions = page, list[tuple[str, Callable[..., Any]]]()

    def reads(self, function: _Function) -> _Function:
        self._functions.append(("GET", function))
        return function

    def writes(self, function: _Function) -> _Function:
        self._functions.append(("POST", function))
        return function

    def mounted(self, workspace: Any) -> Mount:
        routes = [
            Route(f"/{f.__name__.rstrip('_')}", _endpoint(f, workspace), methods=[method])
            for method, f in self._functions
        ]
        return Mount(f"/api/{self._page}", routes=routes)


def _endpoint(
    function: Callable[..., Any], workspace: Any
) -> Callable[[Request], Coroutine[Any, Any, Response]]:
    model = list(inspect.signature(function, eval_str=True).parameters.values())[1].annotation
    folder: Folder = workspace.folder

    async def endpoint(request: Request) -> Response:
        try:
            with confined_to(folder.root):
                if inspect.iscoroutinefunction(function):
                    form = validated(dict(request.query_params), model)
                    reply = await function(workspace, form, request)
                else:
                    form = validated(await _given(request), model)
                    reply = await run_in_threadpool(function, workspace, form)
            return reply if isinstance(reply, Response) else _json(reply, 200)
        except ClientDisconnect:
            return Response(status_code=400)
        except (InputError, OSError) as error:
            said = problem(error, folder)
            return _json({"error": said}, _STATUS.get(said["code"], 400))
        except Exception as error:
            logging.getLogger("fluorox").exception("The workbench failed.")
            return _json({"error": problem(error, folder)}, 500)

    return endpoint


async def _given(request: Request) -> Any:
    if request.method != "POST":
        return dict(request.query_params)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _FORM_LIMIT_MB * 1_000_000:
            raise OverLimit(f"the page sent more than the limit of {_FORM_LIMIT_MB} MB.")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("the request is not JSON. Reload the page.") from None


def _json(content: Any, status: int) -> Response:
    return Response(json.dumps(plain(content)), status, media_type="application/json")
