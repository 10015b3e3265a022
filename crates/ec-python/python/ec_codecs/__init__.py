"""Makes JPEG photos more than a quarter smaller and gives the same bytes back.

`jpeg` has DCT coefficients, `image` the lossless formats, and `ans` coders for a network's
predictions. `pydicom` and `ray` need those packages, and load when they are first used.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import ans, image, jpeg
from ._container import compress, decompress
from ._files import open
from ._native import VERSION, Error

__all__ = ["Error", "ans", "compress", "decompress", "image", "jpeg", "open"]
__version__ = VERSION

if TYPE_CHECKING:
    from . import pydicom as pydicom
    from . import ray as ray
else:

    def __getattr__(name: str) -> ModuleType:
        if name not in ("pydicom", "ray"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        try:
            return importlib.import_module(f".{name}", __name__)
        except ModuleNotFoundError as error:
            error.add_note(f"pip install 'ec-codecs[{name}]'")
            raise
