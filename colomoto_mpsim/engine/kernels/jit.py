"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding as llvm
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import get_host_cpu_features
from numba.core.types import unliteral

from colomoto_mpsim.errors import MPSimError

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate, so they can do without numba's runtime and its reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

with suppress(ImportError):  # without those hooks, compiling only takes longer
    from colomoto_mpsim.engine.kernels.compact import CompactCompiler

    _OPTIONS["pipeline_class"] = CompactCompiler


def _target() -> str:
    """What decides the machine code besides the sources: the processor and the compiler."""
    config: Any = numba.config
    processor = llvm.get_host_cpu_name() if config.CPU_NAME is None else config.CPU_NAME
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    compiler = numba.__version__, bool(config.BOUNDSCHECK)
    return repr((llvm.get_process_triple(), processor, features, compiler))


@cache
def _revision(folder: Path) -> str:
    """What names the cached code of a folder's entries: its sources, the kernels', the target.

    Numba numbers the files of one name without a lock. Two machines that compiled under one name at
    the same time could each be left with the other's code, so each target has a name of its own.
    """
    paths = {*Path(__file__).parent.rglob("*.py"), *folder.glob("*.py")}
    sources = b"".join(path.read_bytes() for path in sorted(paths))
    return hashlib.sha256(sources + _target().encode()).hexdigest()[:12]


class _OutsideThePackage(CompileResultCacheImpl):
    """Files inside it would outlast its removal, and leave a folder that still imports."""

    _locator_classes = sorted(
        CompileResultCacheImpl._locator_classes, key=lambda each: "InTree" in each.__name__
    )


class _TolerantCache(FunctionCache):
    """A cache that is damaged, or that cannot be written, only misses."""

    _impl_class = _OutsideThePackage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            code = super().load_overload(sig, target_context)
            # The same race, between processes that compile for different types of arguments.
            return code if code is not None and code.signature.args == tuple(sig) else None
        except Exception:  # unpickling damaged bytes may raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *args: Any) -> None:
        with suppress(Exception):
            super().save_overload(*args)


def require_compiler() -> None:
    if getattr(numba.config, "DISABLE_JIT", False):
        raise MPSimError(
            "the kernels are machine code and need numba's compiler: unset NUMBA_DISABLE_JIT"
        )


def _inner(function: F, **options: Any) -> F:
    options |= _OPTIONS | {"no_cpython_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    # Left alone, numba compiles the function again for each constant that it is called with.
    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """A function that only other kernels call."""
    return _inner(function, forceinline=False)  # left unsaid, it is taken from the first caller


def inlined(function: F) -> F:
    """A kernel too short to be worth a call."""
    return _inner(function, forceinline=True)


def entry(function: F) -> F:
    """A kernel that Python calls. It releases the GIL, and is cached on disk where it can be."""
    # Numba checks only the entry's own file for changes; the cache's name covers the others.
    function.__qualname__ += f"_{_revision(Path(function.__code__.co_filename).parent)}"
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    # It tries the user's cache, then the install folder. With neither, each process compiles.
    with suppress(RuntimeError):
        compiled._cache = _TolerantCache(function)
    return cast(F, compiled)
