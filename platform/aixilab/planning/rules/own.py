"""A user's function as a rule of the search: compiled where numba can, and in Python otherwise."""

import dis
import functools
import itertools
import math
import reprlib
from collections.abc import Callable, Hashable
from types import CodeType
from typing import Any, NamedTuple, Self

import numpy as np

from aixilab.foundation.compiling import (
    allocating,
    classes_of,
    compiled,
    generic,
    is_compiled,
    specialise,
)
from aixilab.foundation.compiling.fingerprints import Survey
from aixilab.foundation.conversion import convert
from aixilab.foundation.errors import AixilabError, InputError, check_range
from aixilab.foundation.messages import note_from_work
from aixilab.foundation.randomness import seeded
from aixilab.foundation.user_code import UserClass, UserCodeError, cause
from aixilab.planning.rules.views import EdgeView, NodeView, Rule

ARGUMENTS = {
    "selection": ("node", "edge", "rng"),
    "update": ("node", "edge", "sample"),
    "backup": ("node", "edges"),
    "rollout": ("game", "state", "rng"),
    "leaf": ("game", "state", "rng"),
    "merge": ("node", "edge", "rng"),
}
"""By the planner's key."""

_MOST_STATISTICS = 1000
_NO_NUMBER = "the rule returned something that is not a number"

_checked: set[Hashable] = set()
_compiled_rules: dict[Hashable, Rule] = {}
_complaints: dict[tuple[Any, ...], str | None] = {}
"""numba's, by rule and by what it was tried on."""


class OwnRule(str):
    """The text that names a user's function, and carries it along."""

    key: str
    code: UserClass

    @classmethod
    def of(cls, name: str, key: str, code: UserClass) -> Self:
        rule = cls(name)
        rule.key, rule.code = key, code
        return rule

    def __call__(self, *arguments: Any) -> float:
        try:
            if math.isnan(result := self.code.load()(*arguments)):
                raise ValueError(_NO_NUMBER)
        except (AixilabError, KeyboardInterrupt):
            raise
        except BaseException as error:
            given = zip(ARGUMENTS[self.key], arguments, strict=True)
            shown = [_shown(value) for name, value in given if name not in ("game", "rng")]
            doing = f"a call with {' and '.join(shown)}"
            raise UserCodeError(self.code.describe(error, doing)) from error
        return float(result)

    apply = __call__

    @property
    def untried_first(self) -> bool:
        return bool(getattr(self.code.load(), "untried_first", True))

    @property
    def statistics(self) -> int:
        """How many numbers it keeps in `edge.own`."""
        key = f"{self.code.name}.statistics"
        count: int = convert(key, getattr(self.code.load(), "statistics", 0), int)
        check_range(key, count, 0, _MOST_STATISTICS)
        return count

    def reads(self, view: str, field: str) -> bool:
        """Whether it may, of its "node" or "edge". The search keeps only what is read."""
        fields = self.fields_read(view)
        return fields is None or field in fields

    def fields_read(self, view: str) -> frozenset[str] | None:
        """None if that cannot be told, as it hands the view on to another function."""
        arguments = ARGUMENTS[self.key]
        if view == "edge" and "edges" in arguments:
            return _attributes_named(self.code.load())
        if view not in arguments:
            return frozenset()
        code = getattr(self.code.load(), "__code__", None)
        if code is None or code.co_argcount < len(arguments):
            return None
        return _fields_read(code, code.co_varnames[arguments.index(view)])

    def check(self, setting: Hashable, examples: Callable[[], dict[str, Any]]) -> None:
        """Refuse what a search would trip over, or would not notice. It is done once for a `setting`."""
        if (case := (self.code.identity, self.key, setting)) in _checked:
            return

        def trial() -> float:
            return float(self.code.load()(*map(examples().get, ARGUMENTS[self.key])))

        with self.code.blamed(f"a trial as function({', '.join(ARGUMENTS[self.key])})", InputError):
            if self.code.generators().are_drawn_from(trial):
                raise InputError(
                    f"{self.code.name} must take all chance from the rng that it is given"
                )
        _checked.add(case)

    def compiled(self, examples: dict[str, Any]) -> Rule:
        """Or itself, with a note, if numba cannot compile it for arguments like these."""
        if (identity := self.code.identity) not in _compiled_rules:
            _compiled_rules[identity] = _compiled(self.code.load())
        rule, arguments = _compiled_rules[identity], (*map(examples.get, ARGUMENTS[self.key]),)
        games = [classes_of(each) for each in arguments if is_compiled(each)]
        if (tried := (identity, self.key, *map(tuple, games))) not in _complaints:
            _complaints[tried] = _complaint(rule, arguments)
        if complaint := _complaints[tried]:
            note_from_work(
                f"{self.code.name} cannot be compiled, so its searches run as Python, some hundred "
                f"times slower. {complaint}"
            )
        return self if complaint else rule


def names_a_rule(value: object) -> bool:
    """Whether a key's value is a user's function, or the text for one, and not one of our words."""
    return value is not None and not (isinstance(value, str) and value.isidentifier())


def examples_of(statistics: int, game: Any = None, state: Any = None) -> dict[str, Any]:
    """Arguments for a trial."""
    own = np.zeros(statistics)
    edges = [EdgeView(5, 0.25, 0.125, 0.5, own), EdgeView(7, 0.5, 0.25, 0.5, own)]
    node = NodeView(12, 1, 2.0, -1.0, 0.5)
    return {"node": node, "edge": edges[0], "edges": edges, "sample": 0.5} | {
        "game": game,
        "state": state,
        "rng": seeded(0),
    }


def _compiled(function: Callable[..., Any]) -> Rule:
    @compiled
    class CompiledRule(NamedTuple):
        unused: int = 0

        def apply(self, *arguments: Any) -> float:
            result = float(function(*arguments))
            if math.isnan(result):
                raise ValueError(_NO_NUMBER)
            return result

    CompiledRule.holds_users_code = True  # type: ignore[attr-defined]
    return CompiledRule()


def _complaint(rule: Rule, arguments: tuple[Any, ...]) -> str | None:
    subjects = [each for each in arguments if is_compiled(each)]
    try:
        if isinstance(arguments[1], list):
            specialise(_try_on_list, rule)(rule, arguments[0], arguments[1][0])
        else:
            specialise(_try, rule, *subjects)(rule, arguments)
    except Exception as error:
        return cause(error)
    return None


@generic
def _try(rule: Rule, arguments: tuple[Any, ...]) -> float:
    return rule.apply(*arguments)


@allocating
def _try_on_list(rule: Rule, node: NodeView, edge: EdgeView) -> float:
    return rule.apply(node, [edge, edge])


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, NodeView | EdgeView) else reprlib.repr(value)


@functools.cache
def _attributes_named(function: Any) -> frozenset[str] | None:
    """Anywhere in it, or in the functions that it calls."""
    survey = Survey(function)
    return frozenset(survey.names) if function in survey.functions else None


@functools.cache
def _fields_read(code: CodeType, name: str) -> frozenset[str] | None:
    """Of the argument `name`. None if it is passed on whole."""
    steps = itertools.pairwise(dis.get_instructions(code))
    uses = [following for step, following in steps if _loads(step, name)]
    if name in code.co_cellvars or any(use.opname != "LOAD_ATTR" for use in uses):
        return None
    return frozenset(use.argval for use in uses)


def _loads(step: dis.Instruction, name: str) -> bool:
    """From Python 3.13, one instruction may load two variables."""
    names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
    return "LOAD_FAST" in step.opname and name in names
