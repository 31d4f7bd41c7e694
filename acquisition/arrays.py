"""Array types, and the one way that sample-by-sample kernels are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Records = NDArray[Any]
"""A structured array; the name of its dtype says which."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba, cached on disk and without the GIL, keeping the signature's types."""
    import numba
    from numba.extending import is_jitted

    # Numba's cache watches only the function's own file, and after an upgrade would keep the old
    # code of a kernel from another. The cache goes by name, so those files go into the name.
    for value in list(function.__globals__.values()):
        kernel = value.py_func if is_jitted(value) else None
        if kernel and kernel.__module__ != function.__module__:
            source = Path(kernel.__code__.co_filename).read_bytes() + kernel.__qualname__.encode()
            function.__qualname__ += f"_{zlib.crc32(source):x}"
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
