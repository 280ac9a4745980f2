"""The most visited part of a search tree, as plain values that a page can show."""

import heapq
import itertools
from typing import TYPE_CHECKING

from aixilab.domains.interface import Problem
from aixilab.foundation.randomness import Rng, seeded
from aixilab.planning.interface import Branch
from aixilab.planning.tree.slots import NONE

if TYPE_CHECKING:
    from aixilab.planning.mcts.search import TreeSearch


_MOST_NODES, _MOST_MOVES, _DRAWS = 30, 12, 12


def excerpt(search: "TreeSearch") -> list[Branch]:
    """The root's moves, each with its `visits`, its `value` for the mover, and what comes `next`.

    The tree stores no states, so they are simulated again. Where there is chance, `next` is the
    most visited of the outcomes that a few draws find.
    """
    edges = search.memory.tree.edges
    rng = seeded("excerpt")
    order = itertools.count()
    top: Branch = {}
    waiting = [(0, next(order), top, search.problem, search.context.root, 0)]
    for _ in range(_MOST_NODES):
        if not waiting:
            break
        _, _, parent, problem, node, depth = heapq.heappop(waiting)
        records = edges[node + 1 : node + 1 + problem.move_count].tolist()
        parent["next"] = []
        for move in sorted(range(len(records)), key=lambda move: -records[move][2])[:_MOST_MOVES]:
            value, _, visits, _ = records[move]
            if visits:
                action = problem.action(move)
                branch = Branch(action=action, visits=visits, value=round(value, 4))
                parent["next"].append(branch)
                child, after = _likeliest_child(
                    search, problem, node + 1 + move, move, depth + 1, rng
                )
                if child != NONE:
                    heapq.heappush(waiting, (-visits, next(order), branch, after, child, depth + 1))
    return list(top["next"])


def _likeliest_child(
    search: "TreeSearch", problem: Problem, edge: int, move: int, depth: int, rng: Rng
) -> tuple[int, Problem]:
    if not search.context.policy.keyed and search.child(edge, problem, depth) == NONE:
        return NONE, problem
    outcomes = [
        problem.after(move, rng)[0] for _ in range(_DRAWS if problem.traits.stochastic else 1)
    ]
    children = [(search.child(edge, after, depth), after) for after in outcomes]
    return max(children, key=lambda pair: int(search.memory.tree.nodes[pair[0]]["visits"]))
