"""Our two changes to how numba compiles a function."""

import dis
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numba
from numba.core import codegen, compiler

from aixilab.foundation import compile_progress
from aixilab.foundation.compiling.machine_code import is_ours


class Allocates(NamedTuple):
    """Held by an object whose methods return new arrays, so that its callers count references.

    A function that returns an array to such a caller must be `allocating`, or take the object too.
    """

    unused: int = 0


class EntryCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(
        self, typing: Any, target: Any, library: Any, args: Any, result: Any, flags: Any, names: Any
    ) -> None:
        if _allocates(args):
            flags = flags.copy()
            flags.nrt = True
        super().__init__(typing, target, library, args, result, flags, names)


class InnerCompiler(EntryCompiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        # An exception's arguments become objects through an environment that only finished code has.
        raises = any(step.opname == "RAISE_VARARGS" for step in dis.get_instructions(function))
        if is_ours(function) and not raises:
            self.state.library = _UnfinishedCode(self.state.targetctx.codegen(), function.__name__)
        compiled = super().compile_extra(function)
        compile_progress.note_compiled(function)
        return compiled


def _allocates(kind: Any) -> bool:
    if getattr(kind, "instance_class", None) is Allocates:
        return True
    return isinstance(kind, tuple | numba.types.BaseTuple) and any(map(_allocates, kind))


class _UnfinishedCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its callers, and is optimised there.

    numba would optimise each function and make machine code of it, with all that it calls, at
    every level of calls. That is two thirds of the time to compile a search.
    """

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0
