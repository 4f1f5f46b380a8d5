"""Keeps results the same whatever the number of cores."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# The limit is the whole process's, so one thread leaving would lift it for another.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def reproducible_numerics() -> Iterator[None]:
    """BLAS splits sums by thread, which moves their last bits; our matrices are too small to gain from it anyway."""
    with _ONE_AT_A_TIME, _controller().limit(limits=1, user_api="blas"):
        yield


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy's own BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
