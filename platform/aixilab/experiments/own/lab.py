"""What a user's function can ask for as it runs. All that needs the pool goes through `ask`."""

import inspect
import io
import math
import numbers
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_note
from aixilab.foundation.randomness import derive_seed
from aixilab.foundation.user_code import UserClass
from aixilab.foundation.work import INLINE, Runner, listening
from aixilab.reporting.drawing import rendered
from aixilab.reporting.tables import Cells

Item = TypeVar("Item")
Answer = TypeVar("Answer")

Request = Callable[[Runner], Any]
"""Work for the coordinator, which has the pool and the checkpoint."""

STEP = "step"
_OUR_FILES = ("result.json", "run.json", "config.yaml", "run.png", "inputs")
_SEEDS = 2**32
"""As many as every library takes."""


class Lab:
    def __init__(
        self,
        code: UserClass,
        seed: int,
        serve: Callable[[Request], Any],
        on_log: Callable[[Cells], object],
    ) -> None:
        self.code, self._seed, self._serve, self._on_log = code, seed, serve, on_log
        self.curve: list[Cells] = []
        self.files: dict[str, bytes] = {}
        self._generators, self._borrowed = code.generators(), ExitStack()
        self._spreads, self._counts = 0, dict[str, int]()

    def call(self, options: dict[str, Any]) -> Any:
        with _inside(self), self._borrowed, listening(None):
            self._borrowed.enter_context(self._generators.seeded(self._seed))
            with self.code.blamed("its run"):
                return self.code.call(options)

    def ask(self, request: Request) -> Any:
        """Meanwhile others may use this process's generators, so their states are put by."""
        states = self._generators.states()
        self._borrowed.close()
        try:
            with _inside(None):
                return self._serve(request)
        finally:
            self._borrowed.enter_context(self._generators.seeded(self._seed))
            self._generators.restore(states)

    def spread(self, function: Callable[..., Any], items: list[Any]) -> list[Any]:
        seed, self._spreads = derive_seed(self._seed, "spread", self._spreads), self._spreads + 1
        return list(self.ask(partial(_map, self.code, function, seed, items)))

    def log(self, step: float | None, values: Cells) -> None:
        if step is None:
            step = max(self._counts.get(name, 0) for name in values)
        self._counts |= {name: self._counts.get(name, 0) + 1 for name in values}
        self.curve.append(entry := {STEP: step, **values})
        self._on_log(entry)


_IN_A_UNIT = object()
_place: ContextVar[Any] = ContextVar("lab", default=None)


def current_lab() -> Lab | None:
    return lab if isinstance(lab := _place.get(), Lab) else None


def is_in_an_experiment() -> bool:
    return _place.get() is not None


def log(step: float | None = None, **values: float) -> None:
    """Add a point to each named curve. By default `step` counts that curve's points from 0."""
    for name, value in [(STEP, step or 0), *values.items()]:
        if not isinstance(value := _single(value), numbers.Real):
            raise InputError(f"log takes numbers, and {name} is a {type(value).__name__}")
    if not values or not math.isfinite(step or 0):
        raise InputError("log needs a finite step and a number, as in ax.log(step=3, loss=0.5)")
    if lab := _recording("log"):
        plain = {name: _single(value) for name, value in values.items()}
        lab.log(
            _single(step),
            {name: each if math.isfinite(each) else None for name, each in plain.items()},
        )


def log_file(name: str | os.PathLike[str], content: Any = None) -> None:
    """Keep a file with the run: text, bytes, a figure, a DataFrame or an array. Without
    `content`, the file at the path `name` is copied.
    """
    path = PurePosixPath(Path(name).name if content is None else Path(name).as_posix())
    if path.is_absolute() or ".." in path.parts or not path.name or path.parts[0] in _OUR_FILES:
        raise InputError(f"log_file cannot use the name {name}; give a relative one of your own")
    data = Path(name).read_bytes() if content is None else _as_bytes(content, path)
    if lab := _recording("log_file"):
        lab.files[str(path)] = data


def spread(function: Callable[..., Answer], items: Iterable[Item]) -> list[Answer]:
    """`function(item)` for each item, on the run's pool. If it has a keyword `seed`, each call gets
    its own. Finished calls are checkpointed, so a call must depend on its item and seed alone.
    """
    if lab := current_lab():
        return lab.spread(function, list(items))
    return list(_map(None, function, derive_seed(0, "spread", 0), list(items), INLINE))


def _map(
    code: UserClass | None,
    function: Callable[..., Any],
    seed: int,
    items: list[Any],
    runner: Runner,
) -> list[Any]:
    units = [(derive_seed(seed, number) % _SEEDS, item) for number, item in enumerate(items)]
    return list(runner.map(partial(_run_unit, code, function, _takes_a_seed(function)), units))


def _run_unit(
    code: UserClass | None, function: Callable[..., Any], takes_a_seed: bool, unit: tuple[int, Any]
) -> Any:
    seed, item = unit
    with ExitStack() as stack:
        if code is not None:
            stack.enter_context(_inside(_IN_A_UNIT))
            stack.enter_context(code.seeded(seed))
            stack.enter_context(code.blamed("a unit of spread"))
        return function(item, seed=seed) if takes_a_seed else function(item)


def _takes_a_seed(function: Callable[..., Any]) -> bool:
    """Unless the item is itself the seed."""
    try:
        return "seed" in list(inspect.signature(function).parameters)[1:]
    except (TypeError, ValueError):
        return False


@contextmanager
def _inside(place: object) -> Iterator[None]:
    token = _place.set(place)
    try:
        yield
    finally:
        _place.reset(token)


def _recording(name: str) -> Lab | None:
    if _place.get() is _IN_A_UNIT:
        raise InputError(f"{name} cannot be called in a unit of spread; return the values from it")
    if (lab := current_lab()) is None:
        print_note(f"{name} keeps nothing here, as no experiment is running on this thread")
    return lab


def _single(value: Any) -> Any:
    """NumPy's and PyTorch's scalars as Python's."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _as_bytes(content: Any, path: PurePosixPath) -> bytes:
    if isinstance(content, str | bytes):
        return content.encode() if isinstance(content, str) else content
    if hasattr(content, "savefig"):
        [data] = rendered("figure", lambda: content, [path.suffix[1:] or "png"]).values()
        return data
    if hasattr(content, "to_csv"):
        return str(content.to_csv()).encode()
    if hasattr(content, "__array__"):
        import numpy as np

        np.save(buffer := io.BytesIO(), content, allow_pickle=False)
        return buffer.getvalue()
    raise InputError(
        f"log_file takes text, bytes, a figure, a DataFrame or an array, not a {type(content).__name__}"
    )
