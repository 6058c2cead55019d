"""A numba pipeline that asks LLVM for compact code, and only once for each entry."""

from types import SimpleNamespace
from typing import Any

from llvmlite import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class _CompactLower(Lower):
    """The loops are short and indirect: unrolled, they run slower and take long to compile.

    So they do when LLVM makes vectors of them, with masked loads and stores.
    """

    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        if "alwaysinline" not in self.function.attributes:
            self.function.attributes.add("noinline")

    def post_lower(self) -> None:
        super().post_lower()
        hint = self.module.add_metadata(["llvm.loop.vectorize.enable", ir.IntType(1)(0)])
        loop = self.module.add_metadata([self.function.name])
        loop.operands = loop, hint  # LLVM wants a loop's description to begin with itself
        for block in self.function.blocks:
            if isinstance(block.terminator, ir.Branch | ir.ConditionalBranch):
                block.terminator.set_metadata("llvm.loop", loop)


class _LinkedOnly(JITCodeLibrary):
    """The code of a kernel that only others call.

    Numba would optimise it and make machine code of it, and do both again in each of its callers.
    Here that is left to the one entry that Python calls.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        # Without machine code, there is no address at which to store the function's environment.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(NativeLowering):
    _name = "mpsim_compact_lowering"
    lowering_class = _CompactLower

    def run_pass(self, state: Any) -> Any:
        if state.library is None and state.flags.no_cpython_wrapper:
            state.library = _LinkedOnly(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().run_pass(state)


class CompactCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_CompactLowering if step is NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
