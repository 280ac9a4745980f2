"""How code is compiled with numba.

An algorithm is written once. Its parts that touch only arrays are `kernel`s. Its parts that
call a domain are `generic`: `specialise` compiles them for a `compiled` class, and for any
other class they run as the plain Python that they are.

This is the only module that imports numba, and it uses some of numba's private options.
"""

import dis
import functools
import gc
import inspect
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import llvmlite
import numba
from numba.core import codegen, compiler, event, serialize
from numba.extending import (
    models,
    overload,
    overload_method,
    register_jitable,
    register_model,
    typeof_impl,
)

from aixilab.foundation import compile_progress
from aixilab.foundation.cache import Entry, source_hash

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

# Kernels allocate nothing, so they can do without reference counts, which cost an atomic
# operation for each array of a named tuple at each call.
_LEAN = {"_nrt": False, "error_model": "numpy", "forceinline": True}
_COUNTED = _LEAN | {"_nrt": True}
_CHECKED = _COUNTED | {"error_model": "python"}

_PATIENCE_SECONDS = 300

_compiled_classes: set[type] = set()
_allocating_functions: set[Callable[..., Any]] = set()
_users_functions: set[Callable[..., Any]] = set()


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


class _InnerCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        # An exception's arguments become objects through an environment that only finished code has.
        raises = any(step.opname == "RAISE_VARARGS" for step in dis.get_instructions(function))
        if _is_ours(function) and not raises:
            self.state.library = _UnfinishedCode(self.state.targetctx.codegen(), function.__name__)
        compiled = super().compile_extra(function)
        compile_progress.note_compiled(function)
        return compiled


_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _InnerCompiler}


class _MachineCode:
    """Stands in for numba's cache of one function.

    That one misses edits to a callee in another file, belongs to the source's path and date, needs
    a folder that it can write to, and loads whatever it finds.
    """

    cache_path = None

    def __init__(self, parts: list[Any], target: Any) -> None:
        self._name = parts[0].__name__
        self._key = (
            [(part.__module__, part.__qualname__) for part in parts],
            source_hash(*(part.__module__ for part in parts)),
            numba.__version__,
            llvmlite.__version__,
            target.codegen().magic_tuple(),  # The processor, and its features.
        )

    def entry(self, signature: Any) -> Entry:
        return Entry("code", self._name, (self._key, _described(signature)))

    def load_overload(self, signature: Any, target: Any) -> Any:
        if (kept := self.entry(signature).read()) is None:
            return None
        target.refresh()
        kept_signature, code = pickle.loads(kept)
        # A class from a notebook may have been defined again under the same name.
        if kept_signature != signature:
            return None
        return compiler.CompileResult._rebuild(target, *code)

    def save_overload(self, signature: Any, result: Any) -> None:
        # Such code holds addresses that are valid in this process only.
        if not result.library.has_dynamic_globals:
            self.entry(signature).write(serialize.dumps((signature, result._reduce())))


def _described(kind: Any) -> object:
    """One of numba's types, or a tuple of them, in terms that are the same in every process."""
    if isinstance(kind, numba.types.BaseNamedTuple):
        cls = kind.instance_class
        return cls.__module__, cls.__qualname__, kind.fields, [*map(_described, kind)]
    if isinstance(kind, tuple | numba.types.BaseTuple):
        return [*map(_described, kind)]
    return str(kind)


class _Loading(threading.local, event.Listener):  # type: ignore[misc]
    """The time that each thread has spent on compiling machine code, or on loading it."""

    seconds, _depth, _started = 0.0, 0, 0.0

    def on_start(self, _: object = None) -> None:
        if not self._depth:
            self._started = time.perf_counter()
        self._depth += 1

    def on_end(self, _: object = None) -> None:
        self._depth -= 1
        if not self._depth:
            self.seconds += time.perf_counter() - self._started


_loading = _Loading()
event.register("numba:compiler_lock", _loading)


def work_clock() -> float:
    """In seconds. It stands still while this thread compiles or loads, which no budget pays for."""
    return time.perf_counter() - _loading.seconds


def kernel(function: Function) -> Function:
    """Compile a function of numbers, arrays and named tuples of them. It must not allocate."""
    return _kernel(function, _LEAN)


def large_kernel(function: Function) -> Function:
    """A `kernel` that is not copied into its callers, as that would take long to compile."""
    return _kernel(function, _LEAN | {"forceinline": False})


def _kernel(function: Function, options: dict[str, Any]) -> Function:
    # From Python, it is compiled at its first call. Within other kernels it needs no entry point
    # of its own, which would take longer to compile than most kernels do.
    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return _specialised(function, ())(*arguments)

    overload(call, jit_options=options | _INNER, strict=False)(_choosing(function))
    compile_progress.parts[call] = function
    return cast(Function, call)


def generic(function: Function) -> Function:
    """Mark a function that is compiled when compiled code calls it, and is plain otherwise."""
    compile_progress.parts[function] = function
    return cast(Function, register_jitable(**_LEAN | _INNER)(function))


def allocating(function: Function) -> Function:
    """Like `generic`, for a function that makes a list or an array."""
    _allocating_functions.add(function)
    return cast(Function, register_jitable(**_COUNTED | _INNER)(function))


def compiled_as(version: Callable[..., Any]) -> Callable[[Function], Function]:
    """Leave a function as it is in Python, and have compiled code call `version` in its place."""

    def register(function: Function) -> Function:
        overload(function, jit_options=_LEAN | _INNER, strict=False)(_choosing(version))
        return function

    return register


def compiled(cls: Class) -> Class:
    """Make the methods of a `typing.NamedTuple` class callable from compiled code."""
    if not (issubclass(cls, tuple) and hasattr(cls, "_fields")):
        raise TypeError(f"@compiled needs a typing.NamedTuple class, and {cls.__name__} is not")
    if cls in _compiled_classes:
        return cls
    # numba's quick type check knows a named tuple by its name, so no two may share one.
    if any(other.__name__ == cls.__name__ for other in _compiled_classes):
        cls.__name__ += f"_{len(_compiled_classes)}"
    numba_type, options = _own_numba_type(cls), _LEAN if _is_ours(cls) else _CHECKED
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and member.__module__ == cls.__module__:
            overload_method(numba_type, name, jit_options=options | _INNER)(_choosing(member))
            compile_progress.parts[member] = member
    _compiled_classes.add(cls)
    return cls


def optional_method(default: Function) -> Function:
    """Make `f(self, ...)` call `self.f(...)` where that method exists, and `default` if not."""
    name = default.__name__

    @functools.wraps(default)
    def call(self: Any, *arguments: Any) -> Any:
        method = getattr(self, name, None)
        return default(self, *arguments) if method is None else method(*arguments)

    @functools.wraps(default)
    def choose(self: Any, *arguments: Any) -> Any:
        method = getattr(self.instance_class, name, None)
        return method if inspect.isfunction(method) else default

    overload(call, jit_options=_CHECKED | _INNER, strict=False)(choose)
    return cast(Function, call)


def compile_by_kind(function: Callable[..., Any], **versions: Callable[..., Any]) -> None:
    """Give a function of one `state` compiled versions for floats, integers, tuples and `empty`."""

    @functools.wraps(function)
    def choose(state: Any) -> Any:
        if isinstance(state, numba.types.BaseTuple):
            return versions["tuples" if len(state) else "empty"]
        return versions["floats" if isinstance(state, numba.types.Float) else "integers"]

    overload(function, strict=False)(choose)


def is_compiled(value: object) -> bool:
    """Whether `value` is of a `compiled` class, and so is the `inner` object that it may wrap."""
    return type(value) in _compiled_classes and (
        not hasattr(value, "inner") or is_compiled(value.inner)
    )


def specialise(function: Function, *subjects: object) -> Function:
    """The fastest form of the `generic` function that can take `subjects` among its arguments."""
    if not all(map(is_compiled, subjects)):
        return function
    classes: list[Any] = []
    for subject in subjects:
        classes.append(type(subject))
        while hasattr(subject, "inner"):
            subject = subject.inner
            classes.append(type(subject))
    return cast(Function, _specialised(function, tuple(classes)))


def compiled_with_helpers(function: Function, *example: object) -> Function:
    """Let compiled code call a user's function, and the plain functions that this calls.

    It raises numba's complaint if that fails for arguments like those of `example`.
    """
    reached: list[Any] = [function]
    for each in reached:
        if inspect.isfunction(each) and each not in _users_functions:
            _users_functions.add(each)
            register_jitable(**_CHECKED)(each)
            named = inspect.getclosurevars(each)
            helpers = [*named.globals.values(), *named.nonlocals.values()]
            reached += [one for one in helpers if getattr(one, "__module__", "") == each.__module__]
    with ExitStack() as stack:
        _loading.on_start()
        stack.callback(_loading.on_end)
        trial = numba.njit(lambda arguments: float(function(*arguments)))
        trial.compile((numba.typeof(example),))
    return function


@functools.cache
def _specialised(function: Callable[..., Any], classes: tuple[type, ...]) -> Callable[..., Any]:
    _loading.on_start()
    try:
        return _compile(function, [function, *classes])
    finally:
        _loading.on_end()


def _compile(function: Function, parts: list[Any]) -> Function:
    options = _COUNTED if function in _allocating_functions else _LEAN
    dispatcher = numba.njit(function, nogil=True, no_cfunc_wrapper=True, **options)
    if not numba.config.DISABLE_JIT:
        cache = None
        # A user's class may depend on files that we cannot see, and stale code gives wrong results.
        if all(map(_is_ours, parts)):
            cache = dispatcher._cache = _MachineCode(parts, dispatcher.targetctx)
        dispatcher.compile = functools.partial(_compile_once, dispatcher.compile, cache, parts)
    return cast(Function, dispatcher)


def _compile_once(
    load_or_compile: Callable[[Any], Any],
    cache: _MachineCode | None,
    parts: list[Any],
    signature: Any,
) -> Any:
    """Of the processes that need the same new code, one compiles it, and the others load it."""
    entry = cache.entry(signature) if cache else None
    if entry and entry.read() is not None:
        return load_or_compile(signature)
    with ExitStack() as stack:
        _loading.on_start()
        stack.callback(_loading.on_end)
        stack.enter_context(compile_progress.compiling(parts[0], parts[1:]))
        if entry:
            patience = 0 if compile_progress.is_helper else _PATIENCE_SECONDS
            has_turn = stack.enter_context(entry.turn(patience))
            if compile_progress.is_helper and not has_turn:
                raise BlockingIOError("another process is compiling this")
        # numba makes millions of objects, and searching them for garbage takes an eighth of its time.
        if gc.isenabled():
            gc.disable()
            stack.callback(gc.enable)
        return load_or_compile(signature)


def _is_ours(part: Any) -> bool:
    return part.__module__.startswith("aixilab.") and not hasattr(part, "holds_users_code")


def _own_numba_type(cls: Any) -> type:
    """A numba type for `cls` alone, so that its methods hide no other tuple's fields."""
    where = {"__module__": cls.__module__, "__qualname__": f"{cls.__qualname__}.numba_type"}
    cls.numba_type = numba_type = type("numba_type", (numba.types.NamedTuple,), where)
    register_model(numba_type)(models.TupleModel)
    typeof_impl.register(cls)(lambda value, _: numba_type(tuple(map(numba.typeof, value)), cls))
    return numba_type


def _choosing(method: Callable[..., Any]) -> Callable[..., Any]:
    """An overload with the signature of `method`, which picks `method` for all types."""
    return functools.wraps(method)(lambda *types, **named: method)
