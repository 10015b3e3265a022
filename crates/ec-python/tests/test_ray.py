import contextlib
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ec_codecs

fs = pytest.importorskip("pyarrow.fs")
pytestmark = pytest.mark.usefixtures("cluster")


def write_tree(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return files


def read_tree(folder):
    paths = filter(Path.is_file, folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def wait_for(find):
    for _ in range(60_000):
        if found := find():
            return found
        time.sleep(0.002)
    raise TimeoutError


def test_a_tree_comes_back_and_a_second_run_has_nothing_to_do(tmp_path, photo):
    source, packed, restored = (tmp_path / name for name in ["source", "packed", "restored"])
    files = {"a.jpg": photo, "deep/er/été.gz": b"not gzip", "empty": b"", "x.ec": b"not ec"}
    write_tree(source, files | {f"many/{number}": b"%d" % number for number in range(300)})
    (source / "a.jpg").chmod(0o640)
    (source / "hollow").mkdir()
    files = read_tree(source)
    summary = ec_codecs.ray.compress_tree(source, packed.as_uri())
    assert (summary.files, summary.failed, summary.skipped) == (304, {}, {})
    assert summary.original_bytes == sum(map(len, files.values()))
    assert summary.compressed_bytes == sum(map(len, read_tree(packed).values()))
    assert read_tree(packed) == {f"{name}.ec": ec_codecs.compress(files[name]) for name in files}

    again = ec_codecs.ray.compress_tree(source, packed)
    assert (again.files, again.already_done) == (0, 304)
    back = ec_codecs.ray.decompress_tree(packed, restored)
    assert (back.original_bytes, read_tree(restored)) == (summary.original_bytes, files)
    old, new = (source / "a.jpg").stat(), (restored / "a.jpg").stat()
    assert (new.st_mode, new.st_mtime) == (old.st_mode, old.st_mtime)
    assert (restored / "hollow").is_dir()


def test_any_filesystem_and_a_target_inside_the_source(tmp_path):
    write_tree(tmp_path / "in", {"a/b": b"text"})
    jail = fs.SubTreeFileSystem(str(tmp_path), fs.LocalFileSystem())
    systems = {"source_filesystem": jail, "target_filesystem": jail}
    for target in ["in/out", "in/out", "in", "in"]:
        assert not ec_codecs.ray.compress_tree("in", target, "fast", **systems).failed
    assert sorted(read_tree(tmp_path / "in")) == ["a/b", "a/b.ec", "out/a/b.ec"]


def test_failures_are_reported_and_stop_nothing(tmp_path):
    source, target, good = tmp_path / "source", tmp_path / "target", ec_codecs.compress(b"good")
    inputs = {"good.ec": good, "cut.ec": good[:-1], "notes": b"", "taken.ec": good, "old.ec": good}
    write_tree(source, inputs | {os.fsdecode(b"caf\xe9.ec"): good})
    (source / "loop").symlink_to(source)
    kept = write_tree(target, {"taken/file": b"mine", "old": b"mine"})
    os.utime(target / "old", (0, 0))
    summary = ec_codecs.ray.decompress_tree(source, target)
    failed = {Path(path).stem[:3]: cause for path, cause in summary.failed.items()}
    assert sorted(failed) == ["caf", "cut", "old", "tak"]
    assert failed["cut"] == "the file is cut short"
    assert sorted(Path(path).name for path in summary.skipped) == ["loop", "notes"]
    assert read_tree(target) == kept | {"good": b"good"}
    with pytest.raises(ec_codecs.Error, match="not a folder"):
        ec_codecs.ray.compress_tree(tmp_path / "absent", target)
    with pytest.raises(ec_codecs.Error, match="level"):
        ec_codecs.ray.compress_tree(source, target, "best")


def photos(folder, photo):
    return write_tree(folder, {f"{number}.jpg": photo + bytes(number) for number in range(12)})


def assert_whole(folder, files):
    found = read_tree(folder)
    assert sorted(found) == sorted(f"{name}.ec" for name in files)
    assert all(ec_codecs.decompress(found[f"{name}.ec"]) == files[name] for name in files)


def descendants(process):
    found = []
    with contextlib.suppress(OSError):
        for children in Path(f"/proc/{process}/task").glob("*/children"):
            for child in map(int, children.read_text().split()):
                found += [child, *descendants(child)]
    return found


def writer_in(folder):
    """The process, among those that this one started, that has a file of `folder` open."""
    for process in descendants(os.getpid()):
        with contextlib.suppress(OSError):
            links = (os.readlink(link) for link in Path(f"/proc/{process}/fd").iterdir())
            if any(link.startswith(f"{folder}/") for link in links):
                return process
    return None


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the worker in /proc")
def test_a_worker_that_is_killed_mid_file_loses_nothing(tmp_path, photo):
    files, target = photos(tmp_path / "in", photo), tmp_path / "out"
    with ThreadPoolExecutor() as pool:
        run = pool.submit(ec_codecs.ray.compress_tree, tmp_path / "in", target, "max")
        wait_for(lambda: any(target.glob("*.ec")))
        os.kill(wait_for(lambda: writer_in(target)), signal.SIGKILL)
        assert (run.result().files, run.result().failed) == (12, {})
    assert_whole(target, files)
    assert read_tree(tmp_path / "in") == files


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the cluster in /proc")
def test_a_run_starts_its_own_cluster_and_is_resumed_after_a_kill(tmp_path, photo):
    files, target = photos(tmp_path / "in", photo), tmp_path / "out"
    script = "import ec_codecs; ec_codecs.ray.compress_tree('in', 'out', 'max')"
    settings = os.environ | {"RAY_ADDRESS": "local", "RAY_USAGE_STATS_ENABLED": "0"}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, cwd=tmp_path, env=settings) as driver:
        wait_for(lambda: any(target.glob("*.ec")))
        for process in [driver.pid, *descendants(driver.pid)]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
    (target / ".ec-unfinished-1").write_bytes(b"half")
    summary = ec_codecs.ray.compress_tree(tmp_path / "in", target, "max")
    assert 0 < summary.already_done == 12 - summary.files < 12
    assert_whole(target, files)
