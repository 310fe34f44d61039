"""Lets through only the requests of the browser that was given this launch's address.

A request carries the token in its address, or the launch's cookie. A browser sends a host's cookies to all its ports,
and so to any other program that serves on this machine. The cookie is therefore tied to a path that nobody can guess,
and counts only there. All that a page loads, its socket too, lies under that path.
"""

import secrets
from dataclasses import dataclass, field

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
COOKIE = "gridloss"

# Vue compiles its templates in the page, and so needs `eval`. Only pictures may come from elsewhere: a map's tiles.
POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob: http: https:; font-src 'self' data:; worker-src 'self' blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# A results folder may have come from someone else. In a sandbox, its pages have no access to the app.
REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals allow-popups; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob: http: https:; form-action 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Referrer-Policy": "strict-origin",  # tile servers ask who is calling, and must not learn the token
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSED = (
    "Refused. Open the whole address that `gridloss app` printed. It changes each time the app starts.\n"
    "Rechazado. Abra la dirección completa que mostró `gridloss app`. Cambia cada vez que se inicia la aplicación.\n"
)


@dataclass(frozen=True)
class Launch:
    """Where one launch of the app listens, and its secrets."""

    port: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    cookie: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    prefix: str = field(default_factory=lambda: f"/{secrets.token_hex(16)}")

    @property
    def address(self) -> str:
        return f"http://{HOST}:{self.port}/?token={self.token}"


class Guard:
    """Wraps the whole application, so that no route can be added outside it."""

    def __init__(self, app: ASGIApp, launch: Launch) -> None:
        self.app = app
        self.launch = launch

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        is_under_prefix = scope["path"].startswith(f"{self.launch.prefix}/")
        has_token = _same(request.query_params.get("token"), self.launch.token)
        has_cookie = is_under_prefix and _same(request.cookies.get(COOKIE), self.launch.cookie)
        if not (self._is_from_here(request) and (has_token or has_cookie)):
            await _refuse(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if has_token:
                    cookie = f"{COOKIE}={self.launch.cookie}; Path={self.launch.prefix}/; HttpOnly; SameSite=Lax"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        if not is_under_prefix:
            scope["path"] = self.launch.prefix + scope["path"]
        await self.app(scope, receive, send_with_headers)

    def _is_from_here(self, request: HTTPConnection) -> bool:
        """A foreign Host is a name that was pointed at this machine. A foreign Origin is another site's page."""
        port = "" if self.launch.port == 80 else f":{self.launch.port}"
        hosts = request.headers.getlist("host")
        if hosts not in ([HOST + port], ["localhost" + port]):
            return False
        return request.headers.getlist("origin") in ([], [f"http://{hosts[0]}"])


def _same(given: str | None, secret: str) -> bool:
    return given is not None and secrets.compare_digest(given.encode(errors="replace"), secret.encode())


async def _refuse(scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close"})  # before it is accepted, this is answered with 403
    else:
        await PlainTextResponse(_REFUSED, 403)(scope, receive, send)
