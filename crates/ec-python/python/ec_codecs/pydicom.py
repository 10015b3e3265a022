"""A pydicom plug-in, named "ec", for lossless JPEG and JPEG-LS."""

import numpy as np
from pydicom import uid
from pydicom.pixels import get_decoder, get_encoder
from pydicom.pixels.decoders.base import DecodeRunner
from pydicom.pixels.encoders.base import EncodeRunner

from . import image
from ._native import Error

__all__ = ["register"]

_JPEG_LS = (uid.JPEGLSLossless, uid.JPEGLSNearLossless)

# These three names are pydicom's.
DECODER_DEPENDENCIES = dict.fromkeys((uid.JPEGLossless, uid.JPEGLosslessSV1, *_JPEG_LS), ("numpy",))
ENCODER_DEPENDENCIES = dict.fromkeys(_JPEG_LS, ("numpy",))


def is_available(syntax: str) -> bool:
    """Whether the plug-in can read this transfer syntax."""
    return syntax in DECODER_DEPENDENCIES


def register() -> None:
    """Adds the plug-in: a decoder for both formats, and an encoder for JPEG-LS.

    pydicom tries it after any others that are installed, unless a call has `decoding_plugin="ec"`
    or `encoding_plugin="ec"`. Registering again does nothing.
    """
    for decoder in map(get_decoder, DECODER_DEPENDENCIES):
        if "ec" not in decoder.available_plugins:
            decoder.add_plugin("ec", (__name__, "_decode_frame"))
    for encoder in map(get_encoder, ENCODER_DEPENDENCIES):
        if "ec" not in encoder.available_plugins:
            encoder.add_plugin("ec", (__name__, "_encode_frame"))


def _decode_frame(source: bytes, runner: DecodeRunner) -> bytearray:
    """Gives the stored bits. pydicom itself extends signs and converts colours."""
    shape = (runner.rows, runner.columns, runner.samples_per_pixel)
    pixels = np.atleast_3d(image.decode(source, max_samples=shape[0] * shape[1] * shape[2]))
    if pixels.shape != shape:
        raise Error(f"the frame has the shape {pixels.shape}, but the data set says {shape}")
    if runner.bits_allocated <= 8 and pixels.max() > 255:
        raise Error(f"the frame holds {pixels.max()}, but Bits Allocated is 8")
    if runner.samples_per_pixel > 1:
        runner.set_option("planar_configuration", 0)
    return bytearray(pixels.astype(f"<u{runner.pixel_dtype.itemsize}", copy=False).data)


def _encode_frame(source: bytes, runner: EncodeRunner) -> bytes:
    bits, near = runner.bits_stored, runner.get_option("jls_error", 0)
    if near and runner.transfer_syntax == uid.JPEGLSLossless:
        raise Error(f"a jls_error of {near} needs the transfer syntax JPEG-LS Near Lossless")
    # JPEG-LS has no sign: it takes the low bits of the two's complement.
    pixels = np.frombuffer(source, "<u2" if bits > 8 else "u1") & ((1 << bits) - 1)
    if runner.pixel_representation == 1 and near:
        middle = 1 << (bits - 1)
        if ((pixels >= middle - near) & (pixels < middle + near)).any():
            raise Error(f"a signed pixel is within {near} of its limit, and could change its sign")
    if runner.samples_per_pixel > 1 and runner.planar_configuration == 1:
        pixels = pixels.reshape(-1, runner.rows, runner.columns).transpose(1, 2, 0)
    return image.encode(pixels.reshape(runner.rows, runner.columns, -1), "jpeg-ls", bits, near)
