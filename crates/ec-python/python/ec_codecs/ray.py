"""Compresses and restores trees of files on a Ray cluster.

Each file is written under a temporary name, read back and compared, and only then renamed. Sources
are never changed, and nothing in the target is overwritten. So after a kill, call again to go on.
"""

import os
import uuid
from collections.abc import Iterator
from typing import Any, NamedTuple

import ray
from pyarrow.fs import FileSystem, FileType

from ._container import Level, new_job
from ._native import Error
from ._tree import File, Plan, Root, Summary

__all__ = ["Summary", "compress_tree", "decompress_tree"]

# A task takes a second or two: long beside its overhead, and short beside the run.
_BATCH_BYTES = 8 << 20
_BATCH_FILES = 128
_ATTEMPTS = 4


def compress_tree(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    level: Level = "default",
    *,
    source_filesystem: FileSystem | None = None,
    target_filesystem: FileSystem | None = None,
) -> Summary:
    """Writes `target/NAME.ec` for each `source/NAME`, on the connected cluster or a new local one.

    The folders are paths that every node sees, URIs such as `s3://bucket/photos`, or paths on the
    given `pyarrow.fs` filesystems. A file that fails does not stop the run: see `Summary.failed`.
    """
    new_job(level, 1, True, None)  # Refuses a wrong level before any work.
    roots = Root.resolve(source, source_filesystem), Root.resolve(target, target_filesystem)
    return _run(Plan(*roots, level))


def decompress_tree(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    source_filesystem: FileSystem | None = None,
    target_filesystem: FileSystem | None = None,
) -> Summary:
    """Writes `target/NAME` for each `source/NAME.ec`, and is otherwise as `compress_tree`."""
    roots = Root.resolve(source, source_filesystem), Root.resolve(target, target_filesystem)
    return _run(Plan(*roots, None))


class _Task(NamedTuple):
    files: list[File]
    attempt: int
    token: str


def _batches(files: Iterator[File]) -> Iterator[list[File]]:
    batch: list[File] = []
    for file in files:
        batch.append(file)
        if len(batch) == _BATCH_FILES or sum(it.size for it in batch) >= _BATCH_BYTES:
            yield batch
            batch = []
    if batch:
        yield batch


def _run(plan: Plan) -> Summary:
    if plan.source.filesystem.get_file_info(plan.source.path).type != FileType.Directory:
        raise Error(f"{plan.source.path} is not a folder")
    if not ray.is_initialized():
        ray.init(include_dashboard=False)
    # Retrying is done here, where the culprit can be told from the rest of its batch.
    convert: Any = ray.remote(num_cpus=1, max_retries=0)(Plan.convert)
    summary = Summary()
    batches = _batches(plan.files(summary))
    running: dict[Any, _Task] = {}

    def start(files: list[File], attempt: int) -> None:
        token = uuid.uuid4().hex
        running[convert.remote(plan, files, token)] = _Task(files, attempt, token)

    try:
        while True:
            # Listing keeps only a little ahead of the cluster, which may be growing.
            room = 2 * int(ray.cluster_resources().get("CPU", 0)) + 2 - len(running)
            for _, files in zip(range(room), batches, strict=False):
                start(files, 1)
            if not running:
                return summary
            ray.wait(list(running))
            for result in ray.wait(list(running), num_returns=len(running), timeout=0)[0]:
                task = running.pop(result)
                try:
                    summary += ray.get(result)
                except ray.exceptions.RayError as error:
                    for file in task.files:
                        plan.discard(file, task.token)
                        if task.attempt < _ATTEMPTS:
                            start([file], task.attempt + 1)
                        else:
                            summary.failed[plan.source.at(file.name)] = f"its worker died: {error}"
    finally:
        for result in running:
            ray.cancel(result)
