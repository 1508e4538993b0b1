"""A second engine in a process of its own. Packing there cannot slow a preview, as it would in a thread."""

from __future__ import annotations

import gc
import multiprocessing
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from threading import Lock
from typing import TYPE_CHECKING

from mmconv.studio.engine import Cancelled, Engine
from mmml_core.messages.report import Progress

if TYPE_CHECKING:
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 1.5
"""Work that has not stopped this long after it was cancelled is ended with its process."""
_CANCEL = b""


class Background:
    """Answers one question at a time. A new process asks the page for its files again, so nothing is lost."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._running: tuple[BaseProcess, Connection] | None = None

    def answer(self, question: bytes, progress: Progress) -> bytes:
        """Raises Cancelled if `progress` does, or if the process has died."""
        with self._lock:
            progress(0)
            pipe = self._pipe()
            try:
                return _exchange(pipe, question or b" ", progress)
            except (EOFError, OSError):
                self._stop()
                raise Cancelled from None

    def close(self) -> None:
        if running := self._running:
            running[0].terminate()  # This frees the lock at once.
        with self._lock:
            self._stop()

    def _pipe(self) -> Connection:
        if self._running is None:
            context = multiprocessing.get_context("spawn")  # A process with threads cannot safely fork.
            ours, theirs = context.Pipe()
            with theirs, _deaf_to_interrupts():
                process = context.Process(target=_serve, args=[theirs, gc.get_threshold()], daemon=True)
                process.start()
            self._running = process, ours
        return self._running[1]

    def _stop(self) -> None:
        if self._running:
            (process, pipe), self._running = self._running, None
            process.terminate()
            process.join()
            pipe.close()


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A process that is started meanwhile prints no traceback if Ctrl+C comes during its imports."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows has none.
        yield
        return
    resource_tracker.ensure_running()  # Starting this later would let the signal through again.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _exchange(pipe: Connection, question: bytes, progress: Progress) -> bytes:
    pipe.send_bytes(question)
    try:
        while not pipe.poll(_POLL_SECONDS):
            progress(0)
    except Cancelled:
        pipe.send_bytes(_CANCEL)
        if not pipe.poll(_GRACE_SECONDS):
            raise TimeoutError from None
        pipe.recv_bytes()
        raise
    return pipe.recv_bytes()


def _serve(pipe: Connection, gc_threshold: tuple[int, ...]) -> None:
    """Each question gets one reply, even if it is cancelled."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server ends this process.
    gc.set_threshold(*gc_threshold)
    engine = Engine()

    def progress(_: float) -> None:
        if pipe.poll():
            raise Cancelled

    with suppress(EOFError, OSError):
        while True:
            if (question := pipe.recv_bytes()) == _CANCEL:
                continue
            try:
                pipe.send_bytes(engine.answer(question, progress))
            except Cancelled:
                pipe.send_bytes(_CANCEL)
