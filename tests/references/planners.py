"""A P-game and the paper's planners for it, as one would write them without numba."""

import math
import random
from collections.abc import Callable
from typing import Any

Position = tuple[int, int, int]
"""The path's hash, the score and the ply."""


class PGame:
    def __init__(self, branching: int, depth: int) -> None:
        self.branching, self.depth = branching, depth

    def step(self, position: Position, move: int) -> Position:
        path, score, ply = position
        bits = (path + (move + 1) * 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        bits ^= bits >> 31
        return bits, score + (bits & 127) * (-1 if ply % 2 else 1), ply + 1


def outcome(position: Position) -> int:
    return (position[1] > 0) - (position[1] < 0)


def minimax(game: PGame, position: Position) -> int:
    if position[2] == game.depth:
        return outcome(position)
    values = [minimax(game, game.step(position, move)) for move in range(game.branching)]
    return min(values) if position[2] % 2 else max(values)


def alphabeta(game: PGame, position: Position, alpha: int = -1, beta: int = 1) -> tuple[int, int]:
    """The value for the side to move, and the number of leaves seen."""
    if position[2] == game.depth:
        return outcome(position) * (-1 if position[2] % 2 else 1), 1
    best, leaves = -2, 0
    for move in range(game.branching):
        value, seen = alphabeta(game, game.step(position, move), -beta, -max(alpha, best))
        best, leaves = max(best, -value), leaves + seen
        if best >= beta:
            break
    return best, leaves


def monte_carlo(game: PGame, root: Position, episodes: int) -> list[float]:
    totals, visits = [0.0] * game.branching, [0] * game.branching
    for _ in range(episodes):
        position = game.step(root, first := random.randrange(game.branching))
        while position[2] < game.depth:
            position = game.step(position, random.randrange(game.branching))
        totals[first] += outcome(position)
        visits[first] += 1
    return [total / max(count, 1) for total, count in zip(totals, visits, strict=True)]


def tree_search(
    game: PGame,
    root: Position,
    episodes: int,
    rule: str,
    draw: Callable[[int], int] = random.randrange,
    rounded: Callable[[float], float] = float,
) -> tuple[list[int], list[float]]:
    """Figure 1 with every node stored, and the root's visits and values.

    `rule` is "ucb1", "depth" (the bias of section 3.1) or "mmmc". `rounded` lets near ties fall as
    they do in a search that keeps its biases in single precision.
    """
    tree: dict[int, Any] = {}

    def search(position: Position) -> float:
        """The payoff for the side to move."""
        depth = position[2]
        if depth == game.depth:
            return outcome(position) * (-1 if depth % 2 else 1)
        visits, values = tree.setdefault(
            position[0], ([0] * game.branching, [0.0] * game.branching)
        )
        moves = range(game.branching)
        if untried := [move for move in moves if not visits[move]]:
            move = untried[draw(len(untried))]
        elif rule == "mmmc":
            move = draw(game.branching)
        else:
            log = math.log(sum(visits)) * (2 if rule == "ucb1" else 1)
            power = 0.5 if rule == "ucb1" else game.depth / (2 * game.depth - depth)
            # Payoffs span 2, and the paper's bias is for a span of 1.
            # Equal means may differ in their last bit, so the bias must round as the kernel's does.
            boldness = 2 * (log**0.5 if rule == "ucb1" else math.exp(power * math.log(log)))
            move = max(moves, key=lambda a: values[a] + boldness * rounded(visits[a] ** -power))
        payoff = -search(game.step(position, move))
        visits[move] += 1
        if rule == "mmmc":
            values[move] = payoff
            return float(max(values[move] for move in moves if visits[move]))
        values[move] += (payoff - values[move]) / visits[move]
        return payoff

    for _ in range(episodes):
        search(root)
    visits, values = tree[root[0]]
    return visits, values
