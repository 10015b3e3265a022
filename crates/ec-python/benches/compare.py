"""Times ec_codecs beside its peers, and prints a table: `python compare.py CORPUS [--ray]`."""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import constriction
import jpeglib
import numpy as np
import pydicom
from numpy.typing import NDArray
from pydicom.pixels import get_encoder, pixel_array

import ec_codecs
from ec_codecs import ans

CLI = Path(__file__).parents[3] / "target/release/ec-cli"
Work = Callable[[], object]
Array = NDArray[Any]


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(job: str, peer: str, target: float, ours: Work, theirs: Work, rounds: int = 7) -> None:
    times = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    ratio, best = statistics.median(b / a for a, b in times), min(a for a, _ in times)
    mark = f" (below the aim of {target}x)" if ratio < target else ""
    print(f"| {job} | {1000 * best:,.1f} | {peer} | {ratio:.2f}x{mark} |", flush=True)


def photos(paths: list[Path]) -> None:
    def ours() -> bytes:
        return b"".join(ec_codecs.compress(path.read_bytes(), threads=1) for path in paths)

    def theirs() -> bytes:
        return subprocess.check_output([CLI, "compress", "-qc", "-T1", *paths])

    assert ours() == theirs()
    race("`compress`, test photos, one thread", "ec-cli", 0.95, ours, theirs, rounds=5)

    def read(path: Path) -> Array:
        return ec_codecs.jpeg.read(path.read_bytes()).components[0].coefficients

    for version in ["6b", "turbo210"]:
        jpeglib.version.set(version)
        assert all(np.array_equal(read(path), jpeglib.read_dct(str(path)).Y) for path in paths)
        race(
            "`jpeg.read`, test photos",
            f"jpeglib, {version}",
            2,
            lambda: [read(path).size for path in paths],
            lambda: [jpeglib.read_dct(str(path)).Y.size for path in paths],
            rounds=3,
        )


def model(job: str, name: str, peer: object, goal: int, symbols: Array, *parameters: Array) -> None:
    stack = constriction.stream.stack.AnsCoder

    def encode() -> Array:
        coder = stack()
        coder.encode_reverse(symbols, peer, *parameters)
        return np.asarray(coder.get_compressed())

    ours = partial(getattr(ans, f"encode_{name}"), symbols, *parameters)
    data, words = ours(), encode()
    decoders: tuple[Callable[[], Array], Callable[[], Array]] = (
        partial(getattr(ans, f"decode_{name}"), data, *parameters),
        lambda: stack(words).decode(peer, *parameters),
    )
    assert all(np.array_equal(decode(), symbols) for decode in decoders)
    size = f"{len(data) / words.nbytes - 1:+.2%} bytes"
    race(f"`encode_{name}`, {job} ({size})", "constriction", 10, ours, encode)
    race(f"`decode_{name}`", "constriction", goal, *decoders)


def models() -> None:
    random, peers = np.random.default_rng(1), constriction.stream.model
    means = random.normal(size=10**6).astype(np.float32)
    scales = np.exp(random.uniform(np.log(0.11), np.log(20), 10**6)).astype(np.float32)
    latents = np.rint(random.normal(means, scales)).astype(np.int32)
    gaussian = peers.QuantizedGaussian(-200, 200)
    model("a million latents", "gaussian", gaussian, 15, latents, means, scales)

    zipf = np.arange(1, 50_001, dtype=np.float32) ** -1.1
    rows = np.stack([random.permutation(zipf / zipf.sum()) for _ in range(500)])
    tokens = np.array([random.choice(len(row), p=row) for row in rows], np.int32)
    # A row that a network has just made is in the cache; a large batch comes from memory.
    for count in [32, 500]:
        job, lazy = f"{count} tokens of 50,000", peers.Categorical(lazy=True)
        model(job, "categorical", lazy, 10, tokens[:count], rows[:count])


def dicom(paths: list[Path]) -> None:
    ec_codecs.pydicom.register()
    uid, plain = pydicom.uid, []
    for path in paths:
        line = [str(CLI), "image", "encode", str(path), "-o-", "--format=jpeg-ls"]
        pixels = ec_codecs.image.decode(subprocess.check_output(line))
        data_set = pydicom.Dataset()
        data_set.file_meta = pydicom.dataset.FileMetaDataset()
        data_set.set_pixel_data(pixels, "MONOCHROME2", int(pixels.max()).bit_length())
        plain.append((data_set, pixels))

    def encode(plugin: str) -> Work:
        encoder = get_encoder(uid.JPEGLSLossless)
        return lambda: [encoder.encode(it, encoding_plugin=plugin) for it, _ in plain]

    def decode(plugin: str) -> list[Array]:
        return [pixel_array(it, decoding_plugin=plugin) for it, _ in plain]

    race("pydicom, medical images, encode jpeg-ls", "pyjpegls", 1, encode("ec"), encode("pyjpegls"))
    formats: list[tuple[ec_codecs.image.Format, pydicom.uid.UID, list[str]]] = [
        ("jpeg-ls", uid.JPEGLSLossless, ["pyjpegls", "pylibjpeg"]),
        ("lossless-jpeg", uid.JPEGLossless, ["pylibjpeg"]),
    ]
    for format, syntax, peers in formats:
        for data_set, pixels in plain:
            frame = ec_codecs.image.encode(pixels, format, data_set.BitsStored)
            data_set.PixelData = pydicom.encaps.encapsulate([frame])
            data_set.file_meta.TransferSyntaxUID = syntax
        for peer in peers:
            assert all(map(np.array_equal, decode("ec"), decode(peer)))
            race(f"pydicom, decode {format}", peer, 1, partial(decode, "ec"), partial(decode, peer))


def archive(paths: list[Path]) -> None:
    """Starting Ray is timed too."""
    with tempfile.TemporaryDirectory(dir=CLI.parent) as name:
        source, target = Path(name, "source"), Path(name, "target")
        source.mkdir()
        for number in range(1000):
            shutil.copy(paths[number % len(paths)], source / f"{number}.jpg")
        os.sync()
        ours = partial(ec_codecs.ray.compress_tree, source, target)
        theirs = partial(subprocess.check_call, [CLI, "compress", "-qr", source])
        race("`compress_tree`, 1,000 photos, all cores", "ec-cli", 0.87, ours, theirs, rounds=1)
        assert len(list(target.iterdir())) == 1000
        assert all(it.read_bytes() == (source / it.name).read_bytes() for it in target.iterdir())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--ray", action="store_true", help="time only Ray, which takes minutes")
    args = parser.parse_args()
    test_photos = sorted(args.corpus.glob("jpeg/test/*"))
    if not test_photos:
        parser.error(f"{args.corpus}/jpeg/test has no photos")
    print("| job | ms | peer | vs peer |\n|---|--:|---|--:|")
    if args.ray:
        archive(test_photos)
    else:
        photos(test_photos)
        models()
        dicom(sorted(args.corpus.glob("images/medical/*.pgm")))


if __name__ == "__main__":
    main()
