"""Turning the root statistics of one or more searches into a decision."""

import functools
import math
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from aixilab.domains.interface import Problem, prior
from aixilab.planning.interface import MergeRule, RootStatistics
from aixilab.randomness import derive_seed


@dataclass(frozen=True)
class Decision:
    move: int
    merged: RootStatistics
    by_tree: Sequence[RootStatistics]


def merge(trees: Sequence[RootStatistics]) -> RootStatistics:
    """Summed visits and visit-weighted values. One tree's proof outweighs all estimates."""
    if len(trees) == 1:
        return trees[0]
    effort = functools.reduce(operator.add, (tree.effort for tree in trees))
    merged = RootStatistics([], [], [], effort)
    for move in range(len(trees[0].visits)):
        known = [(tree, value) for tree in trees if (value := tree.values[move]) is not None]
        proven = [value for tree, value in known if tree.exact[move]]
        visits = sum(tree.visits[move] for tree in trees)
        total = math.fsum(tree.visits[move] * value for tree, value in known)
        merged.visits.append(visits)
        merged.values.append(proven[0] if proven else total / visits if known else None)
        merged.exact.append(bool(proven))
    return merged


def decide(
    problem: Problem, trees: Sequence[RootStatistics], rule: MergeRule, seed: int
) -> Decision:
    """Choose a move by `rule`. Ties go by lot, so that no move gains from its number."""
    merged = merge(trees)
    moves = _worth_considering(problem, merged)
    if all(merged.exact[move] for move in moves):
        # Equal in theory; the domain's prior prefers the quick win and the stubborn defence.
        moves = _best(moves, lambda move: _value(merged, move))
        moves = _best(moves, lambda move: prior(problem.simulator, problem.state, move))
    if rule == "vote":
        votes = Counter(
            decide(problem, [tree], "visits", derive_seed(seed, index)).move
            for index, tree in enumerate(trees)
            if any(tree.visits)
        )
        moves = _best(moves, votes.__getitem__)
    if rule != "value":
        moves = _best(moves, merged.visits.__getitem__)
    moves = _best(moves, lambda move: _value(merged, move))
    return Decision(moves[derive_seed(seed, "tie") % len(moves)], merged, trees)


def _worth_considering(problem: Problem, root: RootStatistics) -> list[int]:
    """The proven wins if there are any, and otherwise all but the proven losses."""
    moves = list(range(len(root.visits)))
    if not any(root.exact) or problem.traits.return_range is None:
        return moves
    loss, win = sorted(problem.sign * bound for bound in problem.traits.return_range)
    wins = [move for move in moves if root.exact[move] and root.values[move] == win]
    hopeful = [move for move in moves if not (root.exact[move] and root.values[move] == loss)]
    return wins or hopeful or moves


def _value(root: RootStatistics, move: int) -> float:
    value = root.values[move]
    return -math.inf if value is None else value


def _best(moves: list[int], score: Callable[[int], float]) -> list[int]:
    highest = max(map(score, moves))
    return [move for move in moves if score(move) == highest]
