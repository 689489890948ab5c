"""Lets through only the requests of the person who started the window."""

import hmac

import attrs
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 50_000_000
"""Of a file that is dropped, or of cells that are pasted."""
TOO_LARGE = (
    f"That is over {MOST_BYTES // 10**6} MB, the limit for what is dropped or pasted. "
    "Put the file in the window's folder, and choose it from there."
)

# Vue compiles its templates in the page, which needs the two unsafe sources. No other host is allowed anything.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; font-src 'self' data:; connect-src 'self' ws://{host}; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@attrs.frozen
class Guard:
    """Every request, a websocket's too, needs our Host, no other Origin, and the token or the cookie that it sets."""

    app: ASGIApp
    host: str
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        if not (refusal := self._refusal(request)):
            return await self.app(scope, receive, self._with_headers(request, send))
        if scope["type"] == "websocket":
            return await send({"type": "websocket.close"})  # before it is accepted, that is a 403
        status, reason = refusal
        return await PlainTextResponse(reason, status, {"connection": "close"})(scope, receive, send)

    @property
    def _cookie(self) -> str:
        """A browser shares cookies between ports, so each window has a name of its own."""
        return f"agewise-window-{self.host.partition(':')[2]}"

    def _is_token(self, text: str) -> bool:
        return hmac.compare_digest(text.encode(errors="replace"), self.token.encode())

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers = request.headers
        is_addressed_to_us = headers.getlist("host") == [self.host]
        is_from_us = headers.getlist("origin") in ([], [f"http://{self.host}"])
        has_token = self._is_token(request.query_params.get("token", ""))
        # A page on another port can send our cookie with no Origin, as for an image. The browser then says so.
        is_from_another_page = headers.get("sec-fetch-site") in ("same-site", "cross-site")
        has_cookie = self._is_token(request.cookies.get(self._cookie, "")) and not is_from_another_page
        if not (is_addressed_to_us and is_from_us and (has_token or has_cookie)):
            return 403, "Open the whole address that agewise-window printed when it started, with its token."
        if "transfer-encoding" in headers:
            return 411, "State the length of what you send."
        if int(headers.get("content-length", 0)) > MOST_BYTES:
            return 413, TOO_LARGE
        return None

    def _with_headers(self, request: HTTPConnection, send: Send) -> Send:
        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                message.setdefault("headers", [])
                headers = MutableHeaders(scope=message)
                headers["content-security-policy"] = _POLICY.format(host=self.host)
                headers["referrer-policy"] = "same-origin"
                headers["x-content-type-options"] = "nosniff"
                if self._is_token(request.query_params.get("token", "")):
                    headers.append("set-cookie", f"{self._cookie}={self.token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        return sending
