"""The `.ec` container, in memory."""

from typing import Literal

from ._arguments import MAX_SIZE, Data, as_bytes, text, whole_number
from ._native import Job
from ._signals import interruptible

Level = Literal["fast", "default", "max"]


def new_job(level: Level, threads: int, verify: bool, max_output: int | None) -> Job:
    limit = MAX_SIZE if max_output is None else whole_number(max_output, "max_output", 0, MAX_SIZE)
    return Job(text(level, "level"), whole_number(threads, "threads", 0, 1024), bool(verify), limit)


def compress(
    data: Data, level: Level = "default", threads: int = 0, *, verify: bool = True
) -> bytes:
    """Returns the `.ec` file for any bytes, as `ec-cli compress` writes it.

    `threads=0` uses every core; the result is the same with any number. With `verify`, each picture
    is decoded again and compared.
    """
    source, job = as_bytes(data), new_job(level, threads, verify, None)
    is_long = source.size > 1 << 16
    return interruptible(lambda: job.compress(source), is_long=is_long, cancel=job.cancel)


def decompress(data: Data, max_output: int | None = None, *, threads: int = 0) -> bytes:
    """Restores and checks the original of an `.ec` file, or of several joined.

    A few bytes can stand for megabytes, so give untrusted data a `max_output`. It bounds time and
    memory too.
    """
    source, job = as_bytes(data), new_job("default", threads, True, max_output)
    return interruptible(lambda: job.decompress(source), is_long=True, cancel=job.cancel)
