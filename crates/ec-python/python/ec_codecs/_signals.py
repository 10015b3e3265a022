"""Lets Ctrl-C through while native code runs."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Result = TypeVar("Result")


def interruptible(
    work: Callable[[], Result], *, is_long: bool, cancel: Callable[[], None] = lambda: None
) -> Result:
    """Calls `work`, on another thread if this is the one that handles signals.

    After an interrupt, the work runs on until it notices `cancel` or ends.
    """
    if not is_long or threading.current_thread() is not threading.main_thread():
        return work()
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
    except RuntimeError:  # The interpreter is shutting down, or has no thread to give.
        return work()
    try:
        while thread.is_alive():
            thread.join(0.1)  # On Windows, only a wait that ends is interrupted.
    except BaseException:
        cancel()
        raise
    return outcome.result()
