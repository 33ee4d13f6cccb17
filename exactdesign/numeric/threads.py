"""How many threads the linear algebra gets."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from importlib import import_module
from typing import Any

from threadpoolctl import ThreadpoolController

_LARGE = 700


@cache
def _pools() -> Any:
    import_module("scipy.linalg")  # Its BLAS is found only once it is loaded.
    return ThreadpoolController()


def threads_for(order: int) -> AbstractContextManager[Any]:
    """numpy and scipy each bring a pool, and on small matrices the two only fight for the cores."""
    return nullcontext() if order > _LARGE else _pools().limit(limits=1, user_api="blas")
