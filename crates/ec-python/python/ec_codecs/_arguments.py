"""Turns what callers pass into what the native module takes. Each copies only if it must."""

import operator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Error

if TYPE_CHECKING:
    from typing_extensions import Buffer

Data: TypeAlias = "Buffer | NDArray[Any]"
Integer = TypeVar("Integer", bound=np.integer[Any])

MAX_SIZE = 2**64 - 1


class WrongTypeError(Error, TypeError):
    """An argument is of a type that cannot be used."""


def as_bytes(data: Data) -> NDArray[np.uint8]:
    """The bytes of any buffer, in C order."""
    try:
        view = memoryview(data)  # type: ignore[arg-type, unused-ignore]
    except TypeError:
        kind = type(data).__name__
        raise WrongTypeError(f"data must be bytes or another buffer, not {kind}") from None
    if view.format == "O":
        raise WrongTypeError("data must be bytes or another buffer, not an array of objects")
    return np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)


def whole_number(value: int, name: str, low: int, high: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise WrongTypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not low <= number <= high:
        raise Error(f"{name} must be from {low} to {high}, not {number}")
    return number


def text(value: str, name: str) -> str:
    if not isinstance(value, str):
        raise WrongTypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(memoryview(values) if isinstance(values, bytes) else values)
    except ValueError as error:
        raise Error(f"{name}: {error}") from None
    if array.dtype.kind not in "biuf":
        raise WrongTypeError(f"{name} must hold integers or floats, not {array.dtype}")
    return array


def flat_floats(array: NDArray[Any]) -> NDArray[np.float32]:
    # What overflows is infinite, and the coder names its index.
    with np.errstate(over="ignore"):
        return np.require(array, np.float32, ("C", "A")).reshape(-1)


def flat_integers(array: NDArray[Any], dtype: type[Integer], name: str) -> NDArray[Integer]:
    with np.errstate(invalid="ignore"):
        converted = np.require(array, dtype, ("C", "A"))
    if not np.can_cast(array.dtype, dtype) and (changed := converted != array).any():
        place = np.unravel_index(changed.argmax(), array.shape)
        index, kind = ", ".join(map(str, place)), converted.dtype
        raise Error(f"{name}[{index}] is {array[place]}, which {kind} cannot hold")
    return converted.reshape(-1)


def check_shape(array: NDArray[Any], name: str, shape: tuple[int, ...], other: str) -> None:
    if array.shape != shape:
        raise Error(f"{name} has the shape {array.shape}, but {other} has {shape}")
