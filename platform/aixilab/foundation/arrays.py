"""Names for the kinds of array that kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Records = NDArray[Any]
"""Of a structured dtype, whose fields a kernel reads as attributes."""
