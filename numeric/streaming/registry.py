"""Finding the kernel that serves an estimator."""

import importlib
import pkgutil
from functools import cache

from ...core import BadParameter, Estimator
from .. import auto, kernels, rules
from ..arithmetic import Arithmetic
from ..kernels.kernel import Kernel

# A kernel anywhere in these folders is found by itself.
_FOLDERS = (kernels, auto, rules)


def kernel_for(estimator: Estimator, arithmetic: Arithmetic) -> Kernel:
    _import_kernels()
    if type(estimator) not in Kernel.serves:
        raise BadParameter(f"there is no stream for {estimator!r}")
    return Kernel.serves[type(estimator)](estimator, arithmetic)


@cache
def _import_kernels() -> None:
    for folder in _FOLDERS:
        for module in pkgutil.iter_modules(folder.__path__):
            importlib.import_module(f"{folder.__name__}.{module.name}")
