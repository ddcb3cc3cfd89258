"""How kernels are compiled and cached. Nothing compiles at import."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, is_jitted
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])


def _fingerprint(function: Callable[..., Any]) -> str:
    """Hash this file and the source of every kernel that `function` calls, at any depth."""
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for name in function.__code__.co_names:
        callee: Any = function.__globals__.get(name)
        if is_jitted(callee):
            digest.update(callee.py_func.__qualname__.encode())
            digest.update(Path(callee.py_func.__code__.co_filename).read_bytes())
    return digest.hexdigest()[:8]


def _compile(function: F, **options: bool) -> F:
    # numba checks only the kernel's own file for changes, but it names the cache after the
    # kernel. The fingerprint in the name retires the cache when a callee elsewhere changes.
    function.__qualname__ += "_" + _fingerprint(function)
    jit = {"nogil": True, "error_model": "numpy", **options}
    try:
        return cast(F, numba.njit(cache=True, **jit)(function))
    except RuntimeError:  # No folder is writable: compile in every process instead.
        return cast(F, numba.njit(**jit)(function))


def kernel(function: F) -> F:
    """Compile on first use, cache on disk and release the GIL. Define callees first."""
    return _compile(function)


def leaf(function: F) -> F:
    """A kernel that allocates no array, and so needs no reference counting."""
    return _compile(function, _nrt=False)


@intrinsic
def lowest_bit(context: Any, word: Any) -> Any:
    """The index of the lowest set bit of a 64-bit word, in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return numba.int64(numba.uint64), generate


class _Announcer(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    silent = False

    def on_start(self, compiling: Any) -> None:
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if not self.silent and module.startswith("pickopt."):
            self.silent = True
            print("pickopt: compiling on first use, up to 30 s ...", file=sys.stderr, flush=True)

    def on_end(self, compiling: Any) -> None:
        """numba requires this method; the end needs no announcement."""


event.register("numba:compile", _Announcer())
