"""Type names shared by all layers."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

#: Told how many steps of long work are done, and how many there are.
Progress = Callable[[int, int], None]
