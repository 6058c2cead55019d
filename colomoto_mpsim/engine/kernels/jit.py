"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.types import unliteral

F = TypeVar("F", bound=Callable[..., Any])


class _CompactLower(Lower):
    """Asks LLVM for compact code.

    The loops here are short and indirect. Unrolled and vectorised they run slower, and take
    several times as long to compile.
    """

    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        if "alwaysinline" not in self.function.attributes:
            self.function.attributes.add("noinline")


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(NativeLowering):
    _name = "mpsim_compact_lowering"
    lowering_class = _CompactLower


class _Compiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_CompactLowering if step is NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


# Kernels never allocate, so they can do without numba's runtime and its reference counts.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": _Compiler,
}

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_REVISION = hashlib.sha256(_SOURCES).hexdigest()[:12]


def _inner(function: F, **options: Any) -> F:
    options |= _OPTIONS | {"no_cpython_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    # Left alone, numba compiles the function again for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """A function that only other kernels call."""
    return _inner(function)


def inlined(function: F) -> F:
    """A kernel too short to be worth a call."""
    return _inner(function, forceinline=True)


def merged(function: F) -> F:
    """A kernel compiled only as part of its one caller, so that its callees compile once less."""
    return _inner(function, inline="always")


def entry(function: F) -> F:
    """A kernel that Python calls. It releases the GIL, and is cached on disk where it can be."""
    # Numba checks only the entry's own file for changes; the cache's name covers the others.
    function.__qualname__ += f"_{_REVISION}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    # Numba tries the install folder, then the user's cache. With neither, each process compiles.
    with suppress(RuntimeError):
        compiled.enable_caching()
    return cast(F, compiled)
