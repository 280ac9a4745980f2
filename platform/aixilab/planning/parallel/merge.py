"""Turning the root statistics of one or more searches into a decision."""

import functools
import math
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

from aixilab.domains.interface import Problem
from aixilab.domains.simulator import prior
from aixilab.foundation.randomness import derive_seed
from aixilab.planning.interface import MergeRule, RootStatistics
from aixilab.planning.rules.choice import Score, best_valued, most_visited, scores

_SCORES: dict[object, Score] = {"visits": most_visited, "vote": most_visited, "value": best_valued}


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
        merged.visits.append(sum(tree.visits[move] for tree in trees))
        merged.values.append(_merged_value(trees, move))
        merged.exact.append(any(tree.exact[move] for tree in trees))
    for tree in trees:
        merged.outcomes.update(tree.outcomes)
    if not trees[0].variances:
        return merged
    means = enumerate(merged.values)
    return replace(
        merged, variances=[_pooled_variance(trees, move, mean or 0.0) for move, mean in means]
    )


def _merged_value(trees: Sequence[RootStatistics], move: int) -> float | None:
    known = [(tree, value) for tree in trees if (value := tree.values[move]) is not None]
    if exact := [value for tree, value in known if tree.exact[move]]:
        return exact[0]
    for outcome, quickest in (("win", max), ("loss", min)):
        if bounds := [value for tree, value in known if tree.outcomes.get(move) == outcome]:
            return quickest(bounds)
    total = math.fsum(tree.visits[move] * value for tree, value in known)
    return total / sum(tree.visits[move] for tree in trees) if known else None


def _pooled_variance(trees: Sequence[RootStatistics], move: int, mean: float) -> float:
    squares = 0.0
    for tree in trees:
        distance = (tree.values[move] or 0.0) - mean
        squares += tree.visits[move] * (tree.variances[move] + distance * distance)
    return squares / max(sum(tree.visits[move] for tree in trees), 1)


def decide(
    problem: Problem, trees: Sequence[RootStatistics], rule: MergeRule | Score, seed: int
) -> Decision:
    """Choose a move by `rule`. Ties are broken at random, so that no move gains from its number."""
    merged = merge(trees)
    if problem.has_poor_belief:
        merged = replace(merged, effort=replace(merged.effort, poor_beliefs=1))
    if merged.choice is not None:
        return Decision(merged.choice, merged, trees)
    moves = merged.candidates or _worth_considering(problem, merged)
    sampled = any(merged.visits) or None in merged.values
    if not sampled or all(map(merged.is_proven, moves)):
        # Of moves that are equal in theory, the prior prefers the quick win and the stubborn defence.
        moves = _best(moves, lambda move: _value(merged, move))
        moves = _best(moves, lambda move: prior(problem.simulator, problem.state, move))
    if rule == "vote":
        votes = Counter(
            decide(problem, [tree], "visits", derive_seed(seed, index)).move
            for index, tree in enumerate(trees)
            if any(tree.visits)
        )
        moves = _best(moves, votes.__getitem__)
    scored = scores(_SCORES.get(rule) or cast(Score, rule), problem, merged, seed)
    moves = _best(moves, lambda move: scored.get(move, -math.inf))
    moves = _best(moves, lambda move: _value(merged, move))
    return Decision(moves[derive_seed(seed, "tie") % len(moves)], merged, trees)


def _worth_considering(problem: Problem, root: RootStatistics) -> list[int]:
    """The proven wins if there are any, and otherwise the moves that no proof speaks against."""
    moves = list(range(len(root.visits)))
    wins = [move for move in moves if root.outcomes.get(move) == "win"]
    moves = wins or [move for move in moves if move not in root.outcomes] or moves
    proven = [move for move in moves if root.is_proven(move)]
    unproven = [move for move in moves if not root.is_proven(move)]
    if not proven or not unproven:
        return moves
    proven = _best(proven, lambda move: _value(root, move))
    if problem.traits.players == 2 and problem.traits.return_range is not None:
        return sorted(proven + unproven)
    # With no wins and losses to go by, a move's visits may date from before it was proven.
    sure = _value(root, proven[0])
    hoped = max(_value(root, move) for move in _best(unproven, root.visits.__getitem__))
    return proven if sure > hoped or sure == hoped > 0 else unproven


def _value(root: RootStatistics, move: int) -> float:
    value = root.values[move]
    return -math.inf if value is None else value


def _best(moves: list[int], score: Callable[[int], float]) -> list[int]:
    highest = max(map(score, moves))
    return [move for move in moves if score(move) == highest]
