"""Calls into the C++ study, with its warnings as Python's, and Ctrl-C."""

import inspect
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from . import StudyWarning, _native

Result = TypeVar("Result")

# The serial OpenBLAS that vantage computes with is not safe for two threads at once.
_ONE_AT_A_TIME = threading.Lock()
_POLL_SECONDS = 0.05
_PARTING_SECONDS = 0.5


@contextmanager
def between_calls() -> Iterator[None]:
    """For the user's code within a call, which may make calls of its own."""
    _ONE_AT_A_TIME.release()
    try:
        yield
    finally:
        _ONE_AT_A_TIME.acquire()


def _warn(messages: list[str]) -> None:
    """Each warning names the user's line."""
    level, frame = 1, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, StudyWarning, stacklevel=level)


def _interruptibly(work: Callable[[], Result], stop: Callable[[], None]) -> Result:
    """Python handles signals only between its own steps, so the work goes to another thread while this one waits."""
    outcome: Future[Result] = Future()
    ended = threading.Event()

    def run() -> None:
        try:
            with _ONE_AT_A_TIME:
                outcome.set_result(work())
        except BaseException as thrown:
            outcome.set_exception(thrown.with_traceback(None))
        ended.set()

    # It is no daemon: the interpreter must not end under it.
    worker = threading.Thread(target=run, name="vantage", daemon=False)
    try:
        worker.start()
        while not ended.wait(_POLL_SECONDS):
            pass
    except BaseException:
        stop()
        ended.wait(_PARTING_SECONDS)
        raise
    worker.join()
    if error := outcome.exception():
        raise error
    return outcome.result()


def call(work: Callable[[_native.Call], Result], *, quiet: bool = True, warns: bool = True, collective: bool = False) -> Result:
    """Collective work stays on this thread, which MPI may require, and no single rank can stop it."""
    native = _native.Call(quiet)
    try:
        if not collective:
            return _interruptibly(lambda: work(native), native.stop)
        with _ONE_AT_A_TIME:
            return work(native)
    finally:
        _warn(native.warnings() if warns else [])
