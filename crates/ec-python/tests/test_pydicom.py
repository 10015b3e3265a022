import contextlib
import itertools
import warnings
from pathlib import Path

import numpy as np
import pytest

import ec_codecs

pydicom = pytest.importorskip("pydicom")
uid, pixels = pydicom.uid, pydicom.pixels
JPEG_LS = [uid.JPEGLSLossless, uid.JPEGLSNearLossless]
RANDOM = np.random.default_rng(1)

ec_codecs.pydicom.register()
ec_codecs.pydicom.register()


def shipped_files():
    """Those in the package itself. Nothing is downloaded."""
    for path in sorted((Path(pydicom.__file__).parent / "data").rglob("*.dcm")):
        with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
            data_set = pydicom.dcmread(path)
            syntax, has_pixels = data_set.file_meta.TransferSyntaxUID, "PixelData" in data_set
            if has_pixels and syntax in [uid.JPEGLossless, uid.JPEGLosslessSV1, *JPEG_LS]:
                yield path


SHIPPED = list(shipped_files())


def decoded(data_set, plugin="ec"):
    if plugin != "ec":
        pytest.importorskip({"pyjpegls": "jpeg_ls", "pylibjpeg": "libjpeg"}[plugin])
    return pixels.pixel_array(data_set, decoding_plugin=plugin)


def test_pydicom_ships_both_formats():
    syntaxes = {pydicom.dcmread(path).file_meta.TransferSyntaxUID for path in SHIPPED}
    assert syntaxes >= {uid.JPEGLosslessSV1, *JPEG_LS}


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_a_shipped_file_decodes_as_with_the_peers(path):
    data_set = pydicom.dcmread(path)
    is_jpeg_ls = data_set.file_meta.TransferSyntaxUID in JPEG_LS
    for peer in ["pylibjpeg", "pyjpegls"][: 1 + is_jpeg_ls]:
        np.testing.assert_array_equal(decoded(data_set), decoded(data_set, peer), strict=True)


def make(array, bits, planar=0):
    data_set = pydicom.Dataset()
    data_set.file_meta = pydicom.dataset.FileMetaDataset()
    data_set.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    data_set.set_pixel_data(array, "RGB" if array.ndim == 4 else "MONOCHROME2", bits)
    if planar:
        data_set.PlanarConfiguration = 1
    return data_set


def frames(dtype, bits, *components):
    low = -(1 << (bits - 1)) if dtype[0] == "i" else 0
    return RANDOM.integers(low, low + (1 << bits), (2, 31, 33, *components)).astype(dtype)


GREY = [("u1", 8), ("u1", 5), ("i1", 8), ("u2", 16), ("u2", 12), ("u2", 7), ("i2", 16), ("i2", 12)]
CASES = [(frames(*kind), kind[1], 0) for kind in [*GREY, ("i2", 8)]] + [
    (frames(*kind, 3), kind[1], planar)
    for kind, planar in itertools.product([("u1", 8), ("u2", 12)], [0, 1])
]


@pytest.mark.parametrize(("array", "bits", "planar"), CASES)
def test_jpeg_ls_goes_both_ways(array, bits, planar):
    data_set = make(array, bits, planar)
    data_set.compress(uid.JPEGLSLossless, array, encoding_plugin="ec")
    for plugin in ["ec", "pylibjpeg"]:
        np.testing.assert_array_equal(decoded(data_set, plugin), array)
    assert decoded(data_set).dtype == array.dtype
    np.testing.assert_array_equal(list(pixels.iter_pixels(data_set, decoding_plugin="ec")), array)

    pytest.importorskip("jpeg_ls")
    data_set = make(array, bits, planar)
    data_set.compress(uid.JPEGLSLossless, array, encoding_plugin="pyjpegls")
    np.testing.assert_array_equal(decoded(data_set), array, strict=True)


@pytest.mark.parametrize(("array", "bits", "planar"), CASES)
def test_lossless_jpeg(array, bits, planar):
    data_set, stored = make(array, bits, planar), array.astype(int) & ((1 << bits) - 1)
    coded = [ec_codecs.image.encode(frame, "lossless-jpeg", bits) for frame in stored]
    data_set.PixelData = pydicom.encaps.encapsulate(coded, fragments_per_frame=2)
    data_set.file_meta.TransferSyntaxUID = uid.JPEGLossless
    np.testing.assert_array_equal(decoded(data_set), array, strict=True)
    data_set.Rows, data_set.Columns = data_set.Columns, data_set.Rows
    with pytest.raises(RuntimeError, match="the data set says"):
        decoded(data_set)


def test_near_lossless_keeps_its_bound_or_refuses():
    array = frames("i2", 11)
    data_set = make(array, 12)
    data_set.compress(uid.JPEGLSNearLossless, encoding_plugin="ec", jls_error=3)
    assert abs(decoded(data_set) - array).max() == 3
    encoder = pixels.get_encoder(uid.JPEGLSLossless)
    with pytest.raises(RuntimeError, match="needs the transfer syntax"):
        encoder.encode(make(array, 12), index=0, encoding_plugin="ec", jls_error=3)
    array[0, 0, 0] = 2045
    with pytest.raises(RuntimeError, match="change its sign"):
        make(array, 12).compress(uid.JPEGLSNearLossless, encoding_plugin="ec", jls_error=3)
