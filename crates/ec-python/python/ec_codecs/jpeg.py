"""A JPEG's DCT coefficients, without decoding to pixels."""

import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Data, as_bytes, check_shape, flat_integers, numbers, whole_number
from ._signals import interruptible

__all__ = ["Component", "Picture", "optimize", "read"]

_LONG = 1 << 20


@dataclass(eq=False)
class Component:
    """One colour plane. Edit `coefficients` and `quantization`, or assign others of their shape."""

    coefficients: NDArray[np.int16] = field(repr=False)
    """Quantised, as [block rows, block columns, 8, 8] in natural order."""
    quantization: NDArray[np.uint16] = field(repr=False)
    """The step of each coefficient, as [8, 8]."""
    sampling: tuple[int, int]
    """The horizontal and vertical sampling factors."""
    id: int
    """Its label in the file."""


@dataclass(frozen=True, eq=False)
class Picture:
    """What `read` gives."""

    width: int
    height: int
    precision: int
    """Bits in a sample: 8 or 12."""
    progressive: bool
    components: tuple[Component, ...]
    warnings: tuple[str, ...]
    """What was odd about the file."""
    _file: bytes = field(repr=False)
    _shapes: tuple[tuple[int, ...], ...] = field(repr=False)

    def write(self) -> bytes:
        """Returns a JPEG with the components as they are now, and new Huffman tables.

        The original's metadata stays, as does whatever followed its picture. A signature or a
        private offset that this breaks gets a warning.
        """
        planes = []
        for number, (part, shape) in enumerate(zip(self.components, self._shapes, strict=True)):
            names = f"components[{number}].coefficients", f"components[{number}].quantization"
            blocks = numbers(part.coefficients, names[0])
            steps = numbers(part.quantization, names[1])
            check_shape(blocks, names[0], shape, "the picture")
            check_shape(steps, names[1], (8, 8), "a block")
            flat_blocks = flat_integers(blocks, np.int16, names[0])
            planes.append((flat_blocks, flat_integers(steps, np.uint16, names[1])))
        file = as_bytes(self._file)
        is_long = sum(blocks.size for blocks, _ in planes) > _LONG
        return _warn(*interruptible(lambda: _native.write_jpeg(file, planes), is_long=is_long))


def _warn(file: bytes, notes: list[str]) -> bytes:
    for note in notes:
        warnings.warn(f"JPEG: {note}", stacklevel=3)
    return file


def read(data: Data, *, lenient: bool = False) -> Picture:
    """Reads a baseline, extended, progressive or arithmetic-coded JPEG of 8 or 12 bits.

    A file that has lost coefficients is an error. With `lenient` those are zeros, and
    `Picture.warnings` says where.
    """
    file = data if isinstance(data, bytes) else as_bytes(data).tobytes()
    found = interruptible(
        lambda: _native.read_jpeg(as_bytes(file), bool(lenient)), is_long=len(file) > 8 * _LONG
    )
    components = tuple(
        Component(blocks, np.array(steps, np.uint16).reshape(8, 8), sampling, label)
        for blocks, steps, sampling, label in found["components"]
    )
    return Picture(
        width=found["width"],
        height=found["height"],
        precision=found["precision"],
        progressive=found["progressive"],
        components=components,
        warnings=tuple(found["warnings"]),
        _file=file,
        _shapes=tuple(component.coefficients.shape for component in components),
    )


def optimize(
    data: Data,
    *,
    progressive: bool | None = None,
    arithmetic: bool = False,
    restart: int | None = None,
    strip: bool = False,
) -> bytes:
    """Returns a standard JPEG with the same pixels, by default the smallest that browsers read.

    `progressive` forces one form: `False` is baseline. `arithmetic` is smaller, but few programs
    read it. `restart` is the number of MCUs between restart markers. `strip` drops the metadata
    that does not change the picture's look. A file whose signature or private offsets would break
    comes back unchanged, with a warning.
    """
    file = as_bytes(data)
    mcus = None if restart is None else whole_number(restart, "restart", 0, 65535)
    form = None if progressive is None else bool(progressive)
    return _warn(
        *interruptible(
            lambda: _native.optimize_jpeg(file, form, bool(arithmetic), mcus, bool(strip)),
            is_long=file.size > _LONG // 4,
        )
    )
