"""JPEG-LS, lossless JPEG and JBIG."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import MAX_SIZE, Data, as_bytes, flat_integers, numbers, text, whole_number
from ._native import Error
from ._signals import interruptible

__all__ = ["decode", "encode"]

Format = Literal["jpeg-ls", "lossless-jpeg", "jbig"]


def decode(data: Data, *, max_samples: int | None = None) -> NDArray[Any]:
    """Returns [rows, columns], or [rows, columns, components], as `uint8` or `uint16`.

    In JBIG, black is 0 and white is 1. By default an image may have 2**29 samples, and a huge one
    from a few bytes is refused; `max_samples` replaces both limits.
    """
    file = as_bytes(data)
    limit = None if max_samples is None else whole_number(max_samples, "max_samples", 0, MAX_SIZE)
    samples, shape = interruptible(
        lambda: _native.decode_image(file, limit), is_long=file.size > 1 << 20
    )
    return samples.reshape(shape[:2] if shape[2] == 1 else shape)


def encode(
    array: ArrayLike, format: Format = "jpeg-ls", bits: int | None = None, near: int = 0
) -> bytes:
    """Codes [rows, columns] or [rows, columns, components] of whole numbers from 0 up.

    `bits` is the depth of a sample, up to 16. By default it is 1 for JBIG, 16 for an array of
    16-bit integers, and otherwise 8 if that is enough. In JPEG-LS, `near` lets each sample be off
    by up to that much.
    """
    pixels = numbers(array, "array")
    if pixels.ndim not in (2, 3) or pixels.size == 0:
        raise Error(f"array must be [rows, columns] or [rows, columns, n], not {pixels.shape}")
    samples: NDArray[Any]
    if np.can_cast(pixels.dtype, np.uint8):
        samples = flat_integers(pixels, np.uint8, "array")
    else:
        samples = flat_integers(pixels, np.uint16, "array")
    largest, is_jbig = int(samples.max()), text(format, "format") == "jbig"
    if bits is None:
        is_wide = largest > 255 or (pixels.dtype.kind in "iu" and pixels.itemsize == 2)
        bits = 1 if is_jbig else 16 if is_wide else 8
    max_value = (1 << whole_number(bits, "bits", 1, 1 if is_jbig else 16)) - 1
    if largest > max_value:
        raise Error(f"array holds {largest}, but with bits={bits} the most is {max_value}")
    shape = (pixels.shape[0], pixels.shape[1], pixels.shape[2] if pixels.ndim == 3 else 1)
    tolerance = whole_number(near, "near", 0, 255)
    return interruptible(
        lambda: _native.encode_image(samples, shape, max_value, format, tolerance),
        is_long=samples.size > 1 << 22,
    )
