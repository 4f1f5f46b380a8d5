"""Another Python process that does part of a job on a spare core.

It only ever saves time: where it fails, the caller does the work itself, and so meets any error at first hand.
`multiprocessing` is not used because it would run a user's script again, or else fork a process that has threads.
"""

import gc
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from models.shared.long_jobs import LOG, WAKE_SECONDS

Item = TypeVar("Item")
Result = TypeVar("Result")

_START = "import sys; sys.path[:] = sys.argv[1:]; from models.shared.helper_process import _serve; _serve()"


class HelperFailed(Exception):
    """The process could not start, has ended, or met an error."""


class HelperProcess:
    """Starts at its first call, and takes one call at a time. It ends when it is closed, or when its parent does."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._held: object = None
        self._closed = False
        self._calling, self._starting = threading.Lock(), threading.Lock()

    def call(self, function: Callable[..., Result], *arguments: object) -> Result:
        """A function that is called again is not sent again, so an object keeps what it has learnt."""
        with self._calling:
            try:
                request = pickle.dumps((None if function is self._held else function, arguments))
                requests, replies = self._pipes()
                self._held = None
                _send(requests, request)
                (result,) = pickle.loads(pickle.load(replies))
            except Exception as error:
                raise HelperFailed from error
            self._held = function
            return result

    def close(self) -> None:
        """Also ends a call that another thread is waiting for."""
        with self._starting:
            self._closed = True
        if self._process:
            self._process.kill()
            with self._calling, suppress(OSError), self._process:
                pass

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        with self._starting:
            if self._closed:
                raise HelperFailed
            if self._process is None:
                command = [sys.executable, "-c", _START, *sys.path]
                self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdin and self._process.stdout
        return self._process.stdin, self._process.stdout


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_with_helpers(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    helpers: int,
    load: Callable[[], object] | None = None,
    for_helpers: Callable[[Item], Result] | None = None,
) -> Generator[Result, None, None]:
    """Results in order. This process and each helper take the next item whenever they are free.

    A helper calls `load` first, so that it takes no item while it is still importing. It is sent `for_helpers`,
    if calling `function` changes it.
    """
    work, processes = _Work(function, items), [HelperProcess() for _ in range(helpers)]
    threads = [
        threading.Thread(target=work.help, args=(process, load, for_helpers or function), daemon=True)
        for process in processes
    ]
    try:
        for thread in threads:
            thread.start()
        yield from work.results()
    finally:
        for process in processes:
            process.close()
        for thread in threads:
            thread.join()


class _Work(Generic[Item, Result]):
    def __init__(self, function: Callable[[Item], Result], items: Iterable[Item]) -> None:
        self._function, self._items = function, enumerate(items)
        self._changed = threading.Condition()
        self._lent: set[int] = set()
        self._handed_back: list[tuple[int, Item]] = []
        self._done: dict[int, Result] = {}
        self._error: Exception | None = None

    def results(self) -> Generator[Result, None, None]:
        turn = 0
        while True:
            while turn in self._done:
                yield self._done.pop(turn)
                turn += 1
            with self._changed:
                if self._error:
                    raise self._error
                taken = self._handed_back.pop() if self._handed_back else next(self._items, None)
                if taken is None and turn not in self._done:
                    if not self._lent:
                        return
                    self._changed.wait(WAKE_SECONDS)
            if taken:
                self._done[taken[0]] = self._function(taken[1])

    def help(
        self, process: HelperProcess, load: Callable[[], object] | None, function: Callable[[Item], Result]
    ) -> None:
        with suppress(HelperFailed):
            process.call(load or tuple)
            while taken := self._lend():
                try:
                    self._done[taken[0]] = process.call(function, taken[1])
                except HelperFailed:
                    self._handed_back.append(taken)
                    raise
                finally:
                    with self._changed:
                        self._lent.remove(taken[0])
                        self._changed.notify()

    def _lend(self) -> tuple[int, Item] | None:
        with self._changed:
            try:
                taken = next(self._items, None)
            except Exception as error:
                self._error, taken = error, None
            self._lent.update(taken[:1] if taken else ())
            return taken


def _send(pipe: IO[bytes], content: bytes) -> None:
    pickle.dump(content, pipe)
    pipe.flush()


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl+C does
    gc.set_threshold(50_000, 20, 20)
    LOG.addHandler(logging.StreamHandler())
    LOG.setLevel(logging.INFO)
    # The pipes move aside, so that nothing a library prints or reads can reach them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    function: Any = None
    while True:
        try:
            sent, arguments = pickle.loads(waiting.get())
            function = function if sent is None else sent
            reply = pickle.dumps([function(*arguments)])
        except Exception:
            reply = pickle.dumps([])
        with suppress(OSError):
            _send(replies, reply)
