"""Converting a tree of files on any `pyarrow.fs` filesystem: what to do, and how to do one file."""

import contextlib
import hashlib
import os
import posixpath
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Self

from pyarrow.fs import FileInfo, FileSelector, FileSystem, FileType, LocalFileSystem

from ._container import Level
from ._files import open as open_ec
from ._native import Error

SUFFIX = ".ec"
TEMPORARY = ".ec-unfinished-"
PIECE = 1 << 20
# Some filesystems keep times to two seconds.
TIME_SLACK_NS = 2 * 10**9


@dataclass
class Summary:
    """What a run did."""

    files: int = 0
    """Files that this run wrote."""
    original_bytes: int = 0
    """Their size before compressing."""
    compressed_bytes: int = 0
    """Their size after."""
    already_done: int = 0
    """Files that the target had already."""
    skipped: dict[str, str] = field(default_factory=dict)
    """The reason for each path that is not for converting, such as a symbolic link."""
    failed: dict[str, str] = field(default_factory=dict)
    """The cause for each path that could not be converted."""

    def __iadd__(self, other: "Summary") -> Self:
        self.files += other.files
        self.original_bytes += other.original_bytes
        self.compressed_bytes += other.compressed_bytes
        self.already_done += other.already_done
        self.skipped |= other.skipped
        self.failed |= other.failed
        return self


@dataclass(frozen=True)
class Root:
    """A folder, and the filesystem that it is on."""

    filesystem: FileSystem
    path: str

    @classmethod
    def resolve(cls, place: str | os.PathLike[str], filesystem: FileSystem | None) -> Self:
        path = os.fspath(place)
        if filesystem is None and "://" in path:
            filesystem, path = FileSystem.from_uri(path)
        if filesystem is None or isinstance(filesystem, LocalFileSystem):
            return cls(LocalFileSystem(), os.path.realpath(path).replace(os.sep, "/"))
        return cls(filesystem, path.rstrip("/"))

    @property
    def is_local(self) -> bool:
        return isinstance(self.filesystem, LocalFileSystem)

    def at(self, name: str) -> str:
        return posixpath.join(self.path, name) if name else self.path

    def list(self, folder: str) -> list[FileInfo]:
        return list(self.filesystem.get_file_info(FileSelector(self.at(folder))))


@dataclass(frozen=True)
class File:
    """One conversion. Its names count from the roots."""

    name: str
    new_name: str
    size: int


@dataclass(frozen=True)
class Plan:
    """What a run is to do. Without a level, it decompresses."""

    source: Root
    target: Root
    level: Level | None

    def files(self, summary: Summary) -> Iterator[File]:
        """Lists a folder at a time, and notes in `summary` what needs no conversion."""
        folders = [""]
        while folders:
            folder = folders.pop()
            try:
                self.target.filesystem.create_dir(self.target.at(folder))
                present = self._clear_leftovers(folder)
                entries = self.source.list(folder)
            except OSError as error:
                summary.failed[self.source.at(folder)] = str(error)
                continue
            for entry in entries:
                try:
                    name = posixpath.join(folder, entry.base_name)
                except UnicodeDecodeError as error:
                    path = posixpath.join(self.source.at(folder), os.fsdecode(error.object))
                    summary.failed[path] = "pyarrow takes only names in UTF-8"
                    continue
                if reason := self._reason_to_skip(entry):
                    summary.skipped[entry.path] = reason
                elif entry.type == FileType.Directory:
                    folders.append(name)
                elif self.source != self.target or self._is_input(name):
                    new_name = name + SUFFIX if self.level else name.removesuffix(SUFFIX)
                    old = present.get(posixpath.basename(new_name))
                    if old is None:
                        yield File(name, new_name, entry.size)
                    elif old.is_file and not _is_newer(entry, old):
                        summary.already_done += 1
                    else:
                        summary.failed[entry.path] = f"{old.path} exists, and is not a copy of it"

    def _is_input(self, name: str) -> bool:
        return name.endswith(SUFFIX) == (self.level is None)

    def _reason_to_skip(self, entry: FileInfo) -> str | None:
        if self.source.is_local and os.path.islink(entry.path):
            return "a symbolic link"
        if entry.type == FileType.Directory:
            is_target = Root(self.source.filesystem, entry.path) == self.target
            return "the target" if is_target else None
        if not entry.is_file:
            return "not a regular file"
        if entry.base_name.startswith(TEMPORARY):
            return "an unfinished file"
        is_foreign = not self.level and not self._is_input(entry.base_name[1:])
        return f"no {SUFFIX} suffix" if is_foreign and self.source != self.target else None

    def _clear_leftovers(self, folder: str) -> dict[str, FileInfo]:
        """Removes what a killed run left in a folder of the target, and returns the rest."""
        present = {}
        for entry in self.target.list(folder):
            with contextlib.suppress(UnicodeDecodeError):
                if entry.base_name.startswith(TEMPORARY):
                    self.target.filesystem.delete_file(entry.path)
                else:
                    present[entry.base_name] = entry
        return present

    def temporary(self, file: File, token: str) -> str:
        return self.target.at(posixpath.join(posixpath.dirname(file.new_name), TEMPORARY + token))

    def discard(self, file: File, token: str) -> None:
        with contextlib.suppress(OSError):
            self.target.filesystem.delete_file(self.temporary(file, token))

    def convert(self, files: list[File], token: str) -> Summary:
        """Converts each file that it can. `token` makes its temporary names its own."""
        summary = Summary()
        for file in files:
            try:
                summary += self._convert_one(file, self.temporary(file, token))
            except Exception as error:
                summary.failed[self.source.at(file.name)] = str(error) or type(error).__name__
                self.discard(file, token)
        return summary

    def _convert_one(self, file: File, temporary: str) -> Summary:
        source, target = self.source.at(file.name), self.target.filesystem
        # Reading back checks the model too, so its own check is needed only if that fails.
        for verify in (False, True):
            written = self._write(source, temporary, verify)
            with contextlib.suppress(Error):
                if self._read_back(temporary) == written:
                    break
        else:
            raise Error("what was written does not read back as it should")
        if self.target.is_local:
            with open(temporary, "r+b") as finished:
                os.fsync(finished.fileno())
            if self.source.is_local:
                shutil.copystat(source, temporary)
        sizes = [file.size, target.get_file_info(temporary).size]
        target.move(temporary, self.target.at(file.new_name))
        return Summary(1, *(sizes if self.level else reversed(sizes)))

    def _write(self, source: str, temporary: str, verify: bool) -> bytes:
        """Returns the digest of the uncompressed bytes."""
        with contextlib.ExitStack() as stack:
            # By default pyarrow would unpack a file whose name ends in .gz.
            reader = stack.enter_context(self.source.filesystem.open_input_stream(source, None))
            writer = stack.enter_context(self.target.filesystem.open_output_stream(temporary, None))
            if self.source.is_local and self.target.is_local:
                os.chmod(temporary, 0o600)
            if self.level:
                writer = open_ec(writer, "wb", self.level, threads=1, verify=verify)
                return _digest(reader, stack.enter_context(writer))
            return _digest(stack.enter_context(open_ec(reader, threads=1)), writer)

    def _read_back(self, temporary: str) -> bytes:
        with self.target.filesystem.open_input_stream(temporary, None) as reader:
            return _digest(open_ec(reader, threads=1) if self.level else reader)


def _is_newer(file: FileInfo, other: FileInfo) -> bool:
    times = file.mtime_ns, other.mtime_ns
    return None not in times and bool(times[0] > times[1] + TIME_SLACK_NS)


def _digest(reader: IO[bytes], copy: IO[bytes] | None = None) -> bytes:
    digest = hashlib.sha256()
    while piece := reader.read(PIECE):
        digest.update(piece)
        if copy is not None:
            copy.write(piece)
    return digest.digest()
