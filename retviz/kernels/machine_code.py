"""Makes machine code only for the functions that Python calls.

Numba optimises and emits every function that it meets, down to `min` and `int`, and then does so
again inside each caller. Here a function stays as LLVM source until its address is asked for.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary, RuntimeLinker

_ENVIRONMENT = "_ZN08NumbaEnv"
_WRAPPERS = ("_ZN7cpython", "cfunc.")


@contextmanager
def emitting_on_demand(context: Any) -> Iterator[None]:
    """Only under numba's compiler lock, so that nobody else's functions are affected."""
    context.refresh()  # This builds numba's run-time support, which must be emitted at once.
    codegen = context.codegen()
    usual, collecting = codegen._library_class, gc.isenabled()
    codegen._library_class = _LazyLibrary
    gc.disable()  # Compiling makes objects by the million, and few of them are garbage.
    try:
        yield
    finally:
        codegen._library_class = usual
        if collecting:
            gc.enable()


def calls_by_address(library: Any) -> bool:
    """Whether functions in it call each other in a ring, which numba closes at run time."""
    variables = library._final_module.global_variables
    return any(variable.name.startswith(RuntimeLinker.PREFIX) for variable in variables)


class _LazyLibrary(JITCodeLibrary):
    _waiting = False

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout
        for function in ll_module.functions:
            if not function.is_declaration and not function.name.startswith(_WRAPPERS):
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        self._waiting = not calls_by_address(self)
        if not self._waiting:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if not self._waiting:
            super()._finalize_final_module()
            return
        self._finalize_dynamic_globals()
        self._finalized = True
        # Numba stores each function's environment in a global at once, so that must exist.
        engine = self._codegen._engine
        names = [variable.name for variable in self._final_module.global_variables]
        fresh = [n for n in names if n.startswith(_ENVIRONMENT) and not engine.is_symbol_defined(n)]
        source = "".join(f'@"{name}" = common global i8* null\n' for name in fresh)
        engine.add_module(llvm.parse_assembly(source))
        engine.finalize_object()

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        if self._waiting and any(
            function.name == name for function in self.get_defined_functions()
        ):
            self._emit()
        return super().get_pointer_to_function(name)

    def serialize_using_object_code(self) -> Any:
        self._ensure_finalized()
        self._emit()
        return super().serialize_using_object_code()

    def _emit(self) -> None:
        if self._waiting:
            self._waiting = False
            # A shared symbol could resolve to older code of the same name, as after a reload.
            for function in self.get_defined_functions():
                if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith(
                    "_ZN"
                ):
                    function.linkage = llvm.Linkage.internal
            super()._optimize_final_module()
            super()._finalize_final_module()
