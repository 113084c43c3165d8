"""Libraries that are slow to import, for the modules that a launch loads: each is imported when it is first used.

Write `from player.base.lazy import np` for `import numpy as np`. Such a module needs `from __future__ import
annotations`, or its annotations would count as a use. For the same reason, an alias is written `NDArray["np.float32"]`.
"""

from importlib import import_module
from types import GenericAlias
from typing import TYPE_CHECKING, Any

__all__ = ["LazyModule", "NDArray", "np", "soundfile", "soxr"]


class LazyModule:
    """Stands for a module, and imports it when an attribute is first asked for.

    Unlike Python 3.11's `importlib.util.LazyLoader`, it may be used by several threads at once.
    """

    def __init__(self, name: str) -> None:
        self._module_name = name

    def __getattr__(self, name: str) -> Any:
        value = getattr(import_module(self._module_name), name)
        # Kept, so that later uses cost no more than with the module itself.
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import numpy as np
    import soundfile
    import soxr
    from numpy.typing import NDArray
else:
    np = LazyModule("numpy")
    soundfile = LazyModule("soundfile")
    soxr = LazyModule("soxr")

    class NDArray:
        """Stands for NumPy's type of this name, which only type checkers look into."""

        __class_getitem__ = classmethod(GenericAlias)
