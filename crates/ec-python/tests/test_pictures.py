import numpy as np
import pytest

from ec_codecs import Error, image, jpeg

RANDOM = np.random.default_rng(1)
COMMENT = b"\xff\xfe\x00\x07hello"


def same_as_jpeglib(file, folder):
    jpeglib = pytest.importorskip("jpeglib")
    (folder / "peer.jpg").write_bytes(file)
    peer, picture = jpeglib.read_dct(str(folder / "peer.jpg")), jpeg.read(file)
    planes = [peer.Y, peer.Cb, peer.Cr][: peer.num_components]
    for part, plane, table in zip(picture.components, planes, peer.quant_tbl_no, strict=False):
        np.testing.assert_array_equal(part.coefficients, plane, strict=True)
        np.testing.assert_array_equal(part.quantization, peer.qt[table], strict=True)
    assert len(picture.components) == len(planes)
    return picture


@pytest.mark.parametrize("sampling", ["4:4:4", "4:2:2", "4:2:0", "4:1:1", None])
def test_coefficients_are_those_of_jpeglib(sampling, tmp_path):
    jpeglib = pytest.importorskip("jpeglib")
    made = jpeglib.from_spatial(RANDOM.integers(0, 256, (35, 53, 3 if sampling else 1), np.uint8))
    if sampling:
        made.samp_factor = sampling
    made.write_spatial(str(tmp_path / "made.jpg"), qt=80)
    file = (tmp_path / "made.jpg").read_bytes()
    assert same_as_jpeglib(file, tmp_path).width == 53
    assert same_as_jpeglib(jpeg.optimize(file, progressive=True), tmp_path).progressive
    same_as_jpeglib(jpeg.read(file).write(), tmp_path)


@pytest.mark.parametrize("progressive", [False, True])
def test_an_edit_is_written_with_the_metadata_and_the_trailer(progressive, photo, tmp_path):
    file = jpeg.optimize(photo, progressive=progressive, restart=5)
    source = bytearray(file[:2] + COMMENT + file[2:] + b"a video")
    picture = jpeg.read(source)
    source[:] = b""
    luma, blue, _ = picture.components
    luma.coefficients[3, 5, 0, 7] = -77
    blue.coefficients = np.asfortranarray(blue.coefficients // 2, np.float64)
    blue.quantization[1, 0] = 300
    edited = picture.write()
    assert edited[2:].startswith(COMMENT)
    assert edited.endswith(b"\xff\xd9a video")
    assert b"\xff\xdd\x00\x04\x00\x05" in edited
    again = same_as_jpeglib(edited, tmp_path)
    assert again.progressive == progressive
    for old, new in zip(picture.components, again.components, strict=True):
        np.testing.assert_array_equal(new.coefficients, old.coefficients)
        np.testing.assert_array_equal(new.quantization, old.quantization)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("coefficients", lambda it: it[1:], "has the shape"),
        ("coefficients", lambda it: it + 0.5, r"coefficients\[0, 0, 0, 0\] is .*int16 cannot hold"),
        ("coefficients", lambda it: it | 0x4000, "coefficient|range|large"),
        ("quantization", lambda it: it * 0, "quantiser is zero"),
    ],
)
def test_an_impossible_edit_is_refused(name, change, words, photo):
    picture = jpeg.read(photo)
    setattr(picture.components[0], name, change(getattr(picture.components[0], name)))
    with pytest.raises(Error, match=words):
        picture.write()


def test_a_cut_file_is_an_error_unless_lenient(photo):
    with pytest.raises(Error, match="cut short"):
        jpeg.read(photo[:30_000])
    cut, whole = jpeg.read(photo[:30_000], lenient=True), jpeg.read(photo)
    assert cut.warnings
    assert (cut.components[0].coefficients[0] == whole.components[0].coefficients[0]).all()
    assert not jpeg.read(cut.write()).warnings
    with pytest.raises(Error, match="JPEG"):
        jpeg.read(b"\x89PNG")


def test_optimize_is_that_of_the_command(photo, cli):
    file = photo[:2] + COMMENT + photo[2:]
    for flags, options in [
        ("", {}),
        ("--baseline --strip", {"progressive": False, "strip": True}),
        ("--arithmetic --restart 3", {"arithmetic": True, "restart": 3}),
    ]:
        assert jpeg.optimize(file, **options) == cli(f"jpeg optimize - -o - -q {flags}", file)
    with pytest.warns(UserWarning, match="no end marker"):
        jpeg.optimize(photo[:-2], progressive=False)


@pytest.mark.parametrize("format", ["jpeg-ls", "lossless-jpeg"])
@pytest.mark.parametrize(("shape", "bits"), [((9, 7), 8), ((5, 6, 3), 12), ((1, 1), 16)])
def test_images_are_those_of_the_command(format, shape, bits, cli):
    pixels = RANDOM.integers(0, 1 << bits, shape).astype(np.uint16 if bits > 8 else np.uint8)
    header = f"P{len(shape) + 3} {shape[1]} {shape[0]} {(1 << bits) - 1}\n".encode()
    pnm = header + pixels.astype(pixels.dtype.newbyteorder(">")).tobytes()
    file = cli(f"image encode - -o - --format {format}", pnm)
    for form in [pixels, np.asfortranarray(pixels, ">f8"), pixels.tolist()]:
        assert image.encode(form, format, bits) == file
    np.testing.assert_array_equal(image.decode(file), pixels, strict=True)


def test_jbig_and_near_lossless(cli):
    page = RANDOM.random((20, 16)) < 0.8
    file = cli("image encode - -o - --format jbig", b"P4 16 20\n" + np.packbits(~page).tobytes())
    assert image.encode(page, "jbig") == file
    np.testing.assert_array_equal(image.decode(file), page)
    pixels = RANDOM.integers(0, 256, (30, 30))
    assert abs(image.decode(image.encode(pixels, near=2)) - pixels).max() == 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: image.encode([1, 2]), r"not \(2,\)"),
        (lambda: image.encode(np.zeros((0, 3))), r"not \(0, 3\)"),
        (lambda: image.encode([[1, -2]]), r"array\[0, 1\] is -2"),
        (lambda: image.encode([[np.nan]]), "is nan"),
        (lambda: image.encode([["a"]]), "integers or floats"),
        (lambda: image.encode([[1], [2, 3]]), "array: "),
        (lambda: image.encode([[300]], bits=8), "holds 300"),
        (lambda: image.encode([[255]], "jbig"), "holds 255"),
        (lambda: image.encode([[1]], bits=17), "bits must"),
        (lambda: image.encode([[1]], "png"), "not 'png'"),
        (lambda: image.encode([[1]], "lossless-jpeg", near=1), "near goes only"),
        (lambda: image.decode(b"\x89PNG"), "not a JPEG-LS"),
        (lambda: image.decode(image.encode(np.eye(50))[:-9]), "cut short"),
        (lambda: image.decode(image.encode(np.eye(50)), max_samples=2499), "2499"),
    ],
)
def test_image_errors_name_their_cause(call, words):
    with pytest.raises(Error, match=words):
        call()
