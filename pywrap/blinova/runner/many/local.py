"""Jobs on worker processes of this machine.

The standard pools will not do: one killed worker breaks ProcessPoolExecutor, and makes multiprocessing.Pool hang.
"""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection, wait

from tqdm import tqdm

from blinova.runner.many.jobs import Job, Outcome, attempt, lost

TRIES = 3

log = logging.getLogger(__name__)


def outcomes(jobs: Iterator[Job], count: int) -> Generator[Outcome, None, None]:
    """A worker that dies is replaced, and its job is tried again."""
    workers: list[_Worker] = []
    try:
        first = list(islice(jobs, count))
        workers += [_Worker() for _ in first]
        for worker, job in zip(workers, first, strict=True):
            worker.give(job)
        while workers:
            ready = wait([worker.pipe for worker in workers])
            worker = next(worker for worker in workers if worker.pipe in ready)
            if (outcome := worker.outcome()) is None:
                continue
            if following := next(jobs, None):
                worker.give(following)
            else:
                worker.stop()
                workers.remove(worker)
            yield outcome
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking after OpenMP can hang
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    def give(self, job: Job, tries: int = 1) -> None:
        self._job, self._tries = job, tries
        with suppress(OSError):  # If it has died, that shows when its outcome is read.
            self.pipe.send(job)

    def outcome(self) -> Outcome | None:
        """None if the process died and another has taken the job."""
        try:
            outcome: Outcome = self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            self._start()
            if self._tries == TRIES:
                return lost(self._job)
            log.warning("A worker died. Another takes over its work.")
            self.give(self._job, self._tries + 1)
            return None
        return outcome

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops its workers.
    threading.Thread(target=_die_with_parent, daemon=True).start()
    tqdm.set_lock(threading.RLock())  # Its own lock is a semaphore, which a stopped worker would leave behind.
    with suppress(EOFError, OSError):
        while True:
            pipe.send(attempt(pipe.recv()))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
