import array
import io
import multiprocessing
import pickle
import signal
import subprocess
import sys
import tarfile
import threading
import tracemalloc

import numpy as np
import pytest

import ec_codecs
from ec_codecs import Error, compress, decompress

NOISE = np.random.default_rng(1).integers(0, 40, 3_000_000, np.uint8).tobytes()


@pytest.mark.parametrize("level", ["fast", "default", "max"])
def test_the_bytes_are_those_of_the_command(level, photo, cli):
    for data in [photo, b"", b"some text, " * 999]:
        packed = cli(f"compress -q --level {level}", data)
        assert compress(data, level) == compress(data, level, threads=1) == packed
        assert decompress(packed) == data


def test_any_buffer_in_any_layout():
    grid = np.arange(6000, dtype=">u2").reshape(60, 100)
    strided = [grid, grid.T, grid[::-2, 1::3], grid[:0], memoryview(b"abcdef")[::2]]
    for data in [*strided, array.array("d", [1.5])]:
        assert decompress(bytearray(compress(data))) == data.tobytes()


def test_a_contiguous_input_is_not_copied():
    data = np.zeros(1 << 24, np.float32)
    tracemalloc.start()
    compress(data, "fast")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < data.nbytes / 10


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: compress("text"), TypeError, "not str"),
        (lambda: compress(np.array([None])), TypeError, "objects"),
        (lambda: compress(b"", "best"), ValueError, "not 'best'"),
        (lambda: compress(b"", 9), TypeError, "level must be a string"),
        (lambda: compress(b"", threads=-1), ValueError, "threads must be from 0"),
        (lambda: decompress(b"GIF89a"), ValueError, "not an .ec file"),
        (lambda: decompress(compress(NOISE[:999])[:-1]), ValueError, "cut short"),
        (lambda: decompress(compress(b"abc")[:-1] + b"?"), ValueError, "checksum"),
        (lambda: decompress(compress(bytes(999)), 998), ValueError, "limit of 998"),
        (lambda: decompress(b"", 1.5), TypeError, "max_output must be an integer"),
        (lambda: ec_codecs.open("x", "r+"), ValueError, "mode must"),
        (lambda: ec_codecs.open(io.StringIO()), TypeError, "binary file"),
        (lambda: ec_codecs.open("x", encoding="ascii"), ValueError, "text mode"),
    ],
)
def test_errors_name_their_cause(call, kind, words):
    with pytest.raises(Error, match=words) as caught:
        call()
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), kind)


def test_other_threads_run_meanwhile(photo):
    worker, turns = threading.Thread(target=compress, args=(photo, "max", 1)), 0
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # Now only a release of the GIL lets this thread go on.
    worker.start()
    while worker.is_alive():
        worker.join(0.001)
        turns += 1
    sys.setswitchinterval(interval)
    assert turns > 3


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGINT to send")
def test_ctrl_c_stops_work_that_would_take_minutes():
    script = """
import ec_codecs, numpy, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
data = numpy.tile(numpy.random.default_rng(1).integers(97, 123, 1 << 24, numpy.uint8), 32)
threading.Timer(0.3, lambda: print(flush=True)).start()
try:
    ec_codecs.compress(data, "max", 1)
except KeyboardInterrupt:
    print(ec_codecs.decompress(ec_codecs.compress(b"stopped")).decode())
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert (child.communicate(timeout=60)[0], child.returncode) == (b"stopped\n", 0)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_has_threads_of_its_own(photo):
    packed = compress(photo)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(compress, (photo,)).get(60) == packed


def test_a_file_has_the_same_bytes_and_can_seek(tmp_path):
    path = tmp_path / "noise.ec"
    with ec_codecs.open(path, "wb", "fast") as file:
        assert [file.write(NOISE[:7]), file.write(NOISE[7:])] == [7, len(NOISE) - 7]
        assert file.tell() == len(NOISE)
    assert path.read_bytes() == compress(NOISE, "fast")
    with ec_codecs.open(str(path)) as file:
        for offset, whence, place in [(-5, 2, 2_999_995), (9, 0, 9), (2_000_000, 1, 2_000_014)]:
            assert (file.seek(offset, whence), file.read(5)) == (place, NOISE[place : place + 5])
        assert file.read() == NOISE[2_000_019:]
    with pytest.raises(ValueError, match="closed"):
        file.read()
    with pytest.raises(FileExistsError):
        ec_codecs.open(path, "xb")


def test_text_and_appending(tmp_path):
    for mode, line in [("wt", "été\n"), ("at", "hiver\n")]:
        with ec_codecs.open(tmp_path / "log", mode, encoding="utf-16-le", newline="") as file:
            file.write(line)
    with ec_codecs.open(tmp_path / "log", "rt", encoding="utf-16-le") as file:
        assert list(file) == ["été\n", "hiver\n"]


@pytest.mark.parametrize(("writing", "reading"), [("w", "r"), ("w|", "r|"), ("w", "r:")])
def test_under_tarfile(writing, reading, photo, tmp_path):
    (tmp_path / "a.jpg").write_bytes(photo)
    packed = io.BytesIO()
    with ec_codecs.open(packed, "wb") as file, tarfile.open(None, writing, file) as tar:
        tar.add(tmp_path / "a.jpg", "a.jpg")
    assert packed.tell() < 0.9 * len(photo)
    packed.seek(0)
    with ec_codecs.open(packed) as file, tarfile.open(None, reading, file) as tar:
        assert [tar.extractfile(member).read() for member in tar] == [photo]


def test_a_fault_is_never_a_short_success():
    packed = compress(NOISE, "fast")
    with pytest.raises(Error, match="cut short"):
        ec_codecs.open(io.BytesIO(packed[:-9])).read()
    with pytest.raises(Error, match="limit"):
        ec_codecs.open(io.BytesIO(packed), max_output=2_000_000).read()

    class Full(io.BytesIO):
        def write(self, data):
            if self.tell() > 50:
                raise OSError(28, "the disk is full")
            return super().write(data[:7])

    with ec_codecs.open(sink := Full(), "wb") as file:
        file.write(b"a few bytes")
    assert decompress(sink.getvalue()) == b"a few bytes"
    with pytest.raises(OSError, match="disk is full"), ec_codecs.open(Full(), "wb") as file:
        file.write(NOISE[:999])
