"""Runs jobs in worker processes. A worker that dies costs one job, not the rest."""

import multiprocessing
import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from mmconv.batch import jobs
from mmconv.files.transfer import draft_path
from mmconv.route import Summary
from mmml_core.messages.report import failure


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(work: Sequence[jobs.Job], processes: int) -> Iterator[tuple[int, Summary]]:
    """Yields each job's index and summary as it ends. Large files go first, so that workers end together."""
    waiting = sorted(range(len(work)), key=lambda index: _size(work[index].name))
    idle: list[_Worker] = []
    busy: dict[object, tuple[_Worker, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                worker, index = idle.pop() if idle else _Worker(), waiting.pop()
                busy[worker.pipe] = worker, index
                worker.start(work[index])
            for pipe in wait([worker.pipe for worker, _ in busy.values()]):
                worker, index = busy[pipe]
                summary = worker.finish()
                del busy[pipe]
                if summary:
                    idle.append(worker)
                else:
                    worker.end()
                    text = "the process that was converting this file died, perhaps for lack of memory"
                    summary = jobs.failed(work[index].name, failure("worker-died", text))
                yield index, summary
    finally:
        for worker in [*idle, *(worker for worker, _ in busy.values())]:
            worker.end()


def _size(path: str) -> int:
    return os.path.getsize(path) if os.path.isfile(path) else 0


class _Worker:
    def __init__(self) -> None:
        self.pipe, far_end = multiprocessing.Pipe()
        self._process = multiprocessing.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        self._output: str | None = None
        far_end.close()

    def start(self, job: jobs.Job) -> None:
        self._output = job.output
        with suppress(OSError):  # `finish` finds out if the worker is dead.
            self.pipe.send(job)

    def finish(self) -> Summary | None:
        try:
            summary: Summary = self.pipe.recv()
        except (EOFError, OSError):
            return None
        return summary

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()
        if self._output and self._process.pid:
            with suppress(OSError):
                draft_path(self._output, self._process.pid).unlink()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and clears up.
    parent = multiprocessing.parent_process()
    with suppress(EOFError, OSError, KeyboardInterrupt):  # Other signals raise the last of these.
        while parent and parent.sentinel not in wait([pipe, parent.sentinel]):
            pipe.send(jobs.run(pipe.recv()))
