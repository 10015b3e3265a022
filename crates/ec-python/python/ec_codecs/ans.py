"""Codes integers under a network's predictions.

The same arguments give the same bytes on every CPU. Parameters are rounded to `float32`, and both
sides must then have them alike to the bit. The data stores neither them nor a shape, and has no
checksum: most damage is an error, and some gives wrong symbols. An index in a message is flat.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import (
    Data,
    WrongTypeError,
    as_bytes,
    check_shape,
    flat_floats,
    flat_integers,
    numbers,
)
from ._native import Error
from ._signals import interruptible

__all__ = [
    "CategoricalDecoder",
    "CategoricalEncoder",
    "Tables",
    "decode_categorical",
    "decode_gaussian",
    "decode_indexed",
    "decode_laplace",
    "decode_logistic",
    "encode_categorical",
    "encode_gaussian",
    "encode_indexed",
    "encode_laplace",
    "encode_logistic",
]

Symbols = NDArray[np.int32]

# This many values take about a twentieth of a second.
_LONG = 1 << 23


def _encode(family: str, symbols: ArrayLike, means: ArrayLike, scales: ArrayLike) -> bytes:
    values, centres = numbers(symbols, "symbols"), numbers(means, "means")
    check_shape(centres, "means", values.shape, "symbols")
    arguments = flat_integers(values, np.int32, "symbols"), *_parameters(centres, scales)
    is_long = values.size > _LONG
    return interruptible(lambda: _native.encode_family(family, *arguments), is_long=is_long)


def _decode(family: str, data: Data, means: ArrayLike, scales: ArrayLike) -> Symbols:
    centres = numbers(means, "means")
    arguments, is_long = (as_bytes(data), *_parameters(centres, scales)), centres.size > _LONG
    symbols = interruptible(lambda: _native.decode_family(family, *arguments), is_long=is_long)
    return symbols.reshape(centres.shape)


def _parameters(
    means: NDArray[Any], scales: ArrayLike
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    widths = numbers(scales, "scales")
    check_shape(widths, "scales", means.shape, "means")
    return flat_floats(means), flat_floats(widths)


def encode_gaussian(symbols: ArrayLike, means: ArrayLike, scales: ArrayLike) -> bytes:
    """Codes any `int32` symbols, each under its own mean and standard deviation.

    The three arrays have one shape. A symbol gets the probability that lies within 1/2 of it.
    """
    return _encode("gaussian", symbols, means, scales)


def decode_gaussian(data: Data, means: ArrayLike, scales: ArrayLike) -> Symbols:
    """The inverse of `encode_gaussian`, in the shape of `means`."""
    return _decode("gaussian", data, means, scales)


def encode_laplace(symbols: ArrayLike, means: ArrayLike, scales: ArrayLike) -> bytes:
    """As `encode_gaussian`, for a density that falls as `exp(-distance / scale)`."""
    return _encode("laplace", symbols, means, scales)


def decode_laplace(data: Data, means: ArrayLike, scales: ArrayLike) -> Symbols:
    """The inverse of `encode_laplace`, in the shape of `means`."""
    return _decode("laplace", data, means, scales)


def encode_logistic(symbols: ArrayLike, means: ArrayLike, scales: ArrayLike) -> bytes:
    """As `encode_gaussian`, for the distribution function `1 / (1 + exp(-distance / scale))`."""
    return _encode("logistic", symbols, means, scales)


def decode_logistic(data: Data, means: ArrayLike, scales: ArrayLike) -> Symbols:
    """The inverse of `encode_logistic`, in the shape of `means`."""
    return _decode("logistic", data, means, scales)


class Tables:
    """Numbered distributions, built once for many calls of `encode_indexed`.

    Table `t` gives the symbol `offsets[t] + i` a probability in proportion to `weights[t][i]`. The
    rows may differ in length, and `offsets` may be one number. Any other `int32` is coded too.
    """

    def __init__(self, weights: Iterable[ArrayLike], offsets: ArrayLike = 0) -> None:
        if not isinstance(weights, Iterable):
            raise WrongTypeError(f"weights must be rows of numbers, not {type(weights).__name__}")
        rows = [numbers(row, "weights") for row in weights]
        if any(row.ndim != 1 for row in rows):
            raise Error("weights must be one row of numbers for each table")
        firsts = numbers(offsets, "offsets")
        if firsts.ndim > 0:
            check_shape(firsts, "offsets", (len(rows),), "the list of tables")
        self._offsets = flat_integers(np.broadcast_to(firsts, len(rows)), np.int32, "offsets")
        self._weights = [flat_floats(row).copy() for row in rows]
        self._native = _native.Tables(list(zip(self._offsets.tolist(), self._weights, strict=True)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Tables, (self._weights, self._offsets)


def _built(tables: Tables | Iterable[ArrayLike]) -> _native.Tables:
    return (tables if isinstance(tables, Tables) else Tables(tables))._native


def encode_indexed(
    symbols: ArrayLike, indexes: ArrayLike, tables: Tables | Iterable[ArrayLike]
) -> bytes:
    """Codes each symbol under the table that `indexes` has in its place, as CompressAI does.

    `tables` may also be plain rows of probabilities, each for the symbols from 0 up.
    """
    values, choices = numbers(symbols, "symbols"), numbers(indexes, "indexes")
    check_shape(choices, "indexes", values.shape, "symbols")
    flat, coder = flat_integers(values, np.int32, "symbols"), _built(tables)
    chosen = flat_integers(choices, np.uint32, "indexes")
    return interruptible(lambda: coder.encode(flat, chosen), is_long=flat.size > _LONG)


def decode_indexed(data: Data, indexes: ArrayLike, tables: Tables | Iterable[ArrayLike]) -> Symbols:
    """The inverse of `encode_indexed`, in the shape of `indexes`."""
    source, choices, coder = as_bytes(data), numbers(indexes, "indexes"), _built(tables)
    chosen = flat_integers(choices, np.uint32, "indexes")
    symbols = interruptible(lambda: coder.decode(source, chosen), is_long=chosen.size > _LONG)
    return symbols.reshape(choices.shape)


def _rows(probabilities: ArrayLike) -> NDArray[Any]:
    rows = numbers(probabilities, "probabilities")
    if rows.ndim == 0 or rows.shape[-1] == 0:
        raise Error(f"probabilities must be [..., symbols of the alphabet], not {rows.shape}")
    return rows


def _batches(rows: NDArray[Any]) -> Iterator[tuple[slice, NDArray[np.float32]]]:
    """A few rows at a time, which bounds any copy and lets signals through."""
    table = rows.reshape(-1, rows.shape[-1])
    step = max(1, _LONG // (table.shape[1] + 1000))
    for start in range(0, len(table), step):
        yield slice(start, start + step), flat_floats(table[start : start + step])


class CategoricalEncoder:
    """Codes tokens as their distributions become known. With `logits`, those are logits."""

    def __init__(self, *, logits: bool = False) -> None:
        self._native, self._logits = _native.CategoricalEncoder(), bool(logits)

    def encode(self, symbols: ArrayLike, probabilities: ArrayLike) -> None:
        """Adds one symbol or an array of them. `probabilities` has one more axis, the alphabet."""
        values, rows = numbers(symbols, "symbols"), _rows(probabilities)
        check_shape(values, "symbols", rows.shape[:-1], "probabilities without its last axis")
        flat = flat_integers(values, np.uint32, "symbols")
        for part, batch in _batches(rows):
            self._native.encode(flat[part], batch, rows.shape[-1], self._logits)

    def finish(self) -> bytes:
        """The data for all the symbols so far."""
        return self._native.finish()


class CategoricalDecoder:
    """Decodes tokens in order, so that each may shape the distribution of the next."""

    def __init__(self, data: Data, *, logits: bool = False) -> None:
        self._native, self._logits = _native.CategoricalDecoder(as_bytes(data)), bool(logits)

    def decode(self, probabilities: ArrayLike) -> Symbols:
        """The next symbols, in the shape of `probabilities` without its last axis."""
        rows = _rows(probabilities)
        symbols = np.empty(rows.shape[:-1], np.int32)
        for part, batch in _batches(rows):
            symbols.reshape(-1)[part] = self._native.decode(batch, rows.shape[-1], self._logits)
        return symbols

    def finish(self) -> None:
        """Checks that the data ends here."""
        self._native.finish()


def encode_categorical(
    symbols: ArrayLike, probabilities: ArrayLike, *, logits: bool = False
) -> bytes:
    """Codes each symbol under its own row of `probabilities`, whose sum need not be 1.

    Every symbol of the alphabet can be coded, even at a probability of 0. This is a range coder
    and no ANS stack, so that `CategoricalEncoder` can write the same bytes a token at a time.
    """
    encoder = CategoricalEncoder(logits=logits)
    encoder.encode(symbols, probabilities)
    return encoder.finish()


def decode_categorical(data: Data, probabilities: ArrayLike, *, logits: bool = False) -> Symbols:
    """The inverse of `encode_categorical`."""
    decoder = CategoricalDecoder(data, logits=logits)
    symbols = decoder.decode(probabilities)
    decoder.finish()
    return symbols
