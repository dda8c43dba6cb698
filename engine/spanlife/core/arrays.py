"""Names for NumPy's array types. Only a type checker sees them as such, so importing them does not load NumPy."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]
    Complexes = NDArray[np.complex128]
    Flags = NDArray[np.bool_]
    Indices = NDArray[np.intp]
    Ints = NDArray[np.int64]
else:
    Floats = Complexes = Flags = Indices = Ints = Any
