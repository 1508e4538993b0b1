"""Serves the page and the engine's answers to this machine's browser, and to nothing else."""

import asyncio
import secrets
import socket
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import closing, suppress
from pathlib import PurePath
from threading import Event, Thread
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from mmconv.studio.background import Background
from mmconv.studio.engine import Cancelled, Engine
from mmconv.studio.page_files import page_files
from mmml_core.messages import limits
from mmml_core.messages.report import failure

HOST = "127.0.0.1"
USUAL_PORT = 8585
"""A browser keeps work for each port apart, so the studio takes the same port whenever it can."""
MOST_QUESTION_BYTES = limits.FILE_SIZE.most * 4 // 3 + 2**20
"""The largest file in Base64, and the JSON around it."""
_POLL_SECONDS = 0.1
_Endpoint = Callable[[Request], Awaitable[Response]]

# Python's own table of types follows the Windows registry, which can be wrong about scripts.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Server:
    """It listens from the moment that it is made, so `address` can be opened before `run` is called."""

    def __init__(self, engine: Engine, port: int | None = None) -> None:
        self._engine, self._files, self._token = engine, page_files(), secrets.token_urlsafe(18)
        self._socket, self._background = _listening(port), Background()
        self._port = self._socket.getsockname()[1]
        self.address = f"http://{HOST}:{self._port}/{self._token}/"
        routes = [
            Route("/{token}/engine", self._guarded(self._answer), methods=["POST"]),
            Route("/{token}/{path:path}", self._guarded(self._file)),
            Route("/{path:path}", self._guarded(self._file), methods=["GET", "POST"]),
        ]
        config = uvicorn.Config(
            Starlette(routes=routes),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        with self._socket, closing(self._background):
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True

    def _guarded(self, respond: _Endpoint) -> _Endpoint:
        async def endpoint(request: Request) -> Response:
            refusal = self._refusal(request)
            response = PlainTextResponse(refusal, 403) if refusal else await respond(request)
            response.headers.update(_HEADERS)
            return response

        return endpoint

    def _refusal(self, request: Request) -> str | None:
        """`Host` stops a site whose name has been pointed at this machine, and `Origin` stops any other."""
        host, token = request.headers.get("host", ""), request.path_params.get("token", "")
        if (host if ":" in host else f"{host}:80") not in (f"{HOST}:{self._port}", f"localhost:{self._port}"):
            return f"The studio answers only at {HOST}."
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The studio answers only its own page."
        if not secrets.compare_digest(token.encode(errors="replace"), self._token.encode()):
            return "Open the whole address that 'mmconv studio' printed. It is new each time."
        return None

    async def _file(self, request: Request) -> Response:
        name = request.path_params["path"] or "index.html"
        if name not in self._files:
            return PlainTextResponse("The studio has no such page.", 404)
        return Response(self._files[name], media_type=_TYPES[PurePath(name).suffix])

    async def _answer(self, request: Request) -> Response:
        """The work ends early if the page stops waiting for it."""
        question = bytearray()
        try:
            async for piece in request.stream():
                question += piece
                if len(question) > MOST_QUESTION_BYTES:
                    return PlainTextResponse(str(limits.FILE_SIZE.exceeded()), 413)
        except ClientDisconnect:
            return Response(status_code=400)
        engine = self._background if "slow" in request.query_params else self._engine
        is_unwanted = Event()

        def progress(_: float) -> None:
            if is_unwanted.is_set():
                raise Cancelled

        answer = _in_thread(lambda: engine.answer(bytes(question), progress))
        leaving: asyncio.Future[Any] = asyncio.ensure_future(request.receive())
        while not (answer.done() or leaving.done() or self._server.should_exit):
            await asyncio.wait([answer, leaving], timeout=_POLL_SECONDS, return_when=asyncio.FIRST_COMPLETED)
        is_unwanted.set()
        leaving.cancel()
        if answer.cancel() or isinstance(answer.exception(), Cancelled):
            return PlainTextResponse("The work stopped before it was done.", 503)
        return Response(answer.result(), media_type="application/octet-stream")


def _in_thread(work: Callable[[], bytes]) -> asyncio.Future[bytes]:
    """Not all work can be cancelled, so Ctrl+C must not wait for this thread."""
    future: Future[bytes] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except (Exception, Cancelled) as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return asyncio.wrap_future(future)


def _listening(port: int | None) -> socket.socket:
    for choice in (USUAL_PORT, 0) if port is None else (port,):
        with suppress(OSError):
            listener = socket.create_server((HOST, choice))
            # Without this, the body of a short answer waits 40 ms behind its headers.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
    raise failure("port", f"port {port} is in use or not allowed; choose another with --port")
