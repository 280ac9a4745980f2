"""A user's tree policy: `function(node, edge, rng)` scores an edge, and the highest is followed."""

import dis
import functools
import itertools
import math
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from types import CodeType
from typing import Any, NamedTuple, Self

from aixilab.domains.interface import Simulator
from aixilab.foundation.compiling import compiled, compiled_with_helpers, generic, is_compiled
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import note_from_work
from aixilab.foundation.randomness import Rng, seeded
from aixilab.foundation.user_code import UserClass, UserCodeError, blaming, cause
from aixilab.planning.mcts.context import Rule
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.proofs import proof_of
from aixilab.planning.mcts.selection import untried_edge
from aixilab.planning.tree.slots import Tree


class NodeView(NamedTuple):
    visits: int
    depth: int
    scale: float
    """How far returns can differ."""
    exploration: float
    """The planner's key of that name, for a constant to sweep or tune."""


class EdgeView(NamedTuple):
    visits: int
    value: float
    """For the side to move."""
    variance: float
    prior: float


Score = Callable[[NodeView, EdgeView, Rng], float]

_TRIAL = NodeView(12, 1, 2.0, 0.5), EdgeView(5, 0.25, 0.125, 0.5)
_NO_NUMBER = "the rule gave an edge a score that is not a number"

_compiled_rules: dict[Hashable, Rule | str] = {}
"""Or why one cannot be compiled."""


class UserSelection(str):
    """The text that names a user's function, and carries it along."""

    code: UserClass

    @classmethod
    def of(cls, name: str, code: UserClass) -> Self:
        selection = cls(name)
        selection.code = code
        with code.blamed("a trial as function(node, edge, rng)", InputError):
            float(selection(*_TRIAL, seeded(0)))
            if code.generators().are_drawn_from(lambda: selection(*_TRIAL, seeded(0))):
                raise InputError(f"{code.name} must take all chance from the rng that it is given")
        return selection

    def __call__(self, node: NodeView, edge: EdgeView, rng: Rng) -> Any:
        return self.code.load()(node, edge, rng)

    def reads(self, view: type[NodeView | EdgeView], field: str) -> bool:
        """Whether it may. The search keeps only what it reads."""
        if (code := getattr(self.code.load(), "__code__", None)) is None or code.co_argcount < 2:
            return True
        fields = _fields_read(code, code.co_varnames[view is EdgeView])
        return fields is None or field in fields

    def rule_for(self, simulator: Simulator) -> Rule:
        """Compiled if it can be, unless the domain is plain Python and the search with it."""
        if not is_compiled(simulator):
            return _PlainRule(self.code)
        if (key := self.code.identity) not in _compiled_rules:
            _compiled_rules[key] = _compile(self.code.load())
        if isinstance(rule := _compiled_rules[key], str):
            note_from_work(
                f"{self.code.name} cannot be compiled, so its searches run as Python, some hundred "
                f"times slower. {rule}"
            )
            return _PlainRule(self.code)
        return rule

    def blamed(self, simulator: Simulator) -> AbstractContextManager[None]:
        """Compiled code leaves no trace of where it failed."""
        also = "" if type(simulator).__module__.startswith("aixilab.") else ", or the domain did"
        return blaming(lambda error: f"{self.code.name} failed{also}: {cause(error)}")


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


def _tries_all_first(function: Score) -> bool:
    return bool(getattr(function, "untried_first", True))


def _compile(function: Score) -> Rule | str:
    try:
        score = compiled_with_helpers(function, *_TRIAL, seeded(0))
    except Exception as error:
        return cause(error)
    tries_all_first = _tries_all_first(function)

    @compiled
    class CompiledRule(NamedTuple):
        unused: int = 0

        def edge(
            self, tree: Tree, policy: Policy, node: int, depth: int, scale: float, rng: Rng
        ) -> int:
            visits, width = tree.nodes[node].visits, tree.nodes[node].width
            if tries_all_first and visits < width:
                return untried_edge(tree, node, rng.integers(width - visits))
            view = NodeView(int(visits), depth, scale, policy.exploration)
            chosen, highest = node + 1, -math.inf
            for edge in range(node + 1, node + 1 + width):
                if policy.solver and proof_of(tree, edge):
                    merit = tree.edges[edge].value
                else:
                    merit = float(score(view, _edge_view(tree, edge), rng))
                if math.isnan(merit):
                    raise ValueError(_NO_NUMBER)
                if merit > highest:
                    chosen, highest = edge, merit
            return chosen

    CompiledRule.holds_users_code = True  # type: ignore[attr-defined]
    return CompiledRule()


@generic
def _edge_view(tree: Tree, edge: int) -> EdgeView:
    record = tree.edges[edge]
    variance = tree.spreads[edge].squares / max(record.visits, 1) if len(tree.spreads) else 0.0
    return EdgeView(int(record.visits), record.value, variance, float(record.bias))


class _PlainRule:
    """The same in Python, which reads a node's edges at once, as each look at an array is slow."""

    def __init__(self, code: UserClass) -> None:
        self._code, self._score = code, code.load()

    def edge(
        self, tree: Tree, policy: Policy, node: int, depth: int, scale: float, rng: Rng
    ) -> int:
        _, _, visits, width = tree.nodes[node].item()
        if _tries_all_first(self._score) and visits < width:
            return untried_edge(tree, node, rng.integers(width - visits))
        view, own = (
            NodeView(visits, depth, scale, policy.exploration),
            slice(node + 1, node + 1 + width),
        )
        proofs = tree.proofs[own].tolist() or [0] * width
        squares = tree.spreads["squares"][own].tolist() or [0.0] * width
        merits = []
        for move, (value, prior, count, _) in enumerate(tree.edges[own].tolist()):
            edge = EdgeView(count, value, squares[move] / max(count, 1), prior)
            merits.append(value if proofs[move] else self._merit(view, edge, rng))
        return node + 1 + merits.index(max(merits))

    def _merit(self, node: NodeView, edge: EdgeView, rng: Rng) -> float:
        try:
            if math.isnan(merit := float(self._score(node, edge, rng))):
                raise ValueError(_NO_NUMBER)
        except (AixilabError, KeyboardInterrupt):
            raise
        except BaseException as error:
            raise UserCodeError(self._code.describe(error, f"scoring {edge} of {node}")) from error
        return merit
