"""The `.ec` container as a file object."""

import builtins
import io
import os
from typing import IO, Any, Literal, overload

from ._arguments import Data, WrongTypeError, as_bytes, text
from ._container import Level, new_job
from ._native import Decoder, Encoder, Error, Job

File = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]
BUFFER_SIZE = 1 << 16


class _Raw(io.RawIOBase):
    def __init__(self, file: IO[bytes], owns_file: bool) -> None:
        self._file, self._owns_file, self._position = file, owns_file, 0

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        super().close()
        if self._owns_file:
            self._file.close()


class _Reader(_Raw):
    def __init__(self, file: IO[bytes], owns_file: bool, job: Job) -> None:
        super().__init__(file, owns_file)
        self._job, self._decoder = job, Decoder(file.read, job)
        self._start = file.tell() if hasattr(file, "seekable") and file.seekable() else None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._start is not None

    def _take(self, limit: int) -> bytes:
        piece = self._decoder.read(limit)
        self._position += len(piece)
        return piece

    def readinto(self, buffer: Any) -> int:  # noqa: ANN401
        view = memoryview(buffer).cast("B")
        piece = self._take(len(view))
        view[: len(piece)] = piece
        return len(piece)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._take(1 << 30), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        while whence == io.SEEK_END and self._take(BUFFER_SIZE):
            pass
        target = offset if whence == io.SEEK_SET else self._position + offset
        if target < self._position and self._start is not None:
            self._file.seek(self._start)
            self._decoder, self._position = Decoder(self._file.read, self._job), 0
        while self._position < target and self._take(target - self._position):
            pass
        return self._position


class _Writer(_Raw):
    def __init__(self, file: IO[bytes], owns_file: bool, job: Job) -> None:
        super().__init__(file, owns_file)

        def write_all(data: bytes) -> None:
            # Only a raw file may take less than it is given.
            while isinstance(written := file.write(data), int) and written < len(data):
                data = data[written:]

        self._encoder = Encoder(write_all, job)

    def writable(self) -> bool:
        return True

    def write(self, data: Data) -> int:
        taken = self._encoder.write(as_bytes(data))
        self._position += taken
        return taken

    def close(self) -> None:
        try:
            self._encoder.finish()
        finally:
            super().close()


@overload
def open(
    path: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    level: Level = "default",
    *,
    threads: int = 0,
    verify: bool = True,
    max_output: int | None = None,
) -> IO[bytes]: ...
@overload
def open(
    path: File,
    mode: Literal["rt", "wt", "xt", "at"],
    level: Level = "default",
    *,
    threads: int = 0,
    verify: bool = True,
    max_output: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[str]: ...
def open(
    path: File,
    mode: str = "rb",
    level: Level = "default",
    *,
    threads: int = 0,
    verify: bool = True,
    max_output: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[Any]:
    """Opens an `.ec` file by name, or over a binary file object, like `gzip.open`.

    Memory does not grow with the file. A reader can seek, but going back decodes from the start.
    What is written is complete only when the file is closed. The other arguments are those of
    `compress`, `decompress` and the built-in `open`.
    """
    way, kind = text(mode, "mode")[:1], mode[1:]
    if way not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise Error(f"mode must be r, w, x or a, and then b or t, not {mode!r}")
    if kind != "t" and (encoding, errors, newline) != (None, None, None):
        raise Error("encoding, errors and newline go only with a text mode")
    job = new_job(level, threads, verify, max_output)
    if isinstance(path, str | bytes | os.PathLike):
        file: IO[bytes] = builtins.open(path, way + "b")  # noqa: SIM115
    elif hasattr(path, "read" if way == "r" else "write") and not isinstance(path, io.TextIOBase):
        file = path
    else:
        raise WrongTypeError(f"path must be a name or a binary file, not {type(path).__name__}")
    binary: IO[bytes]
    if way == "r":
        binary = io.BufferedReader(_Reader(file, file is not path, job), BUFFER_SIZE)
    else:
        binary = io.BufferedWriter(_Writer(file, file is not path, job), BUFFER_SIZE)
    if kind == "t":
        return io.TextIOWrapper(binary, io.text_encoding(encoding), errors, newline)
    return binary
