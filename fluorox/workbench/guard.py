"""Lets in only the page that was opened from the printed address.

The token becomes the first part of every path. A cookie would be sent to every other server on
this computer too, since cookies know no ports.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; object-src 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        ending = "" if port == 80 else f":{port}"
        self._hosts = [f"127.0.0.1{ending}", f"localhost{ending}"]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._answer(scope) or self._app)(scope, receive, send_with_headers)

    def _answer(self, scope: Scope) -> Response | None:
        """None for a request that may go on."""
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return _refusal("The workbench answers only at 127.0.0.1.")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return _refusal("The workbench answers only its own page.")
        if self._is_token(scope["path"].removeprefix("/").partition("/")[0]):
            return None
        given = QueryParams(scope["query_string"]).get("token", "")
        if scope["path"] == "/" and self._is_token(given):
            return RedirectResponse(f"/{self._token}/")
        return _refusal("Open the whole address that the workbench printed when it last started.")

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())


def _refusal(text: str) -> Response:
    return PlainTextResponse(text, 403)
