"""Sequential halving at the root (Karnin, Koren and Somekh 2013).

A bound on regret is of no use at the root, where only the final choice counts. So the budget is
cut into equal phases. Each shares its part evenly among the moves left, and drops the worse half.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from aixilab.domains.simulator import prior
from aixilab.foundation.work import part
from aixilab.planning.interface import Budget, RootStatistics
from aixilab.planning.mcts.search import TreeSearch


class HalvingSearch(TreeSearch):
    """It can be run only once, as its phases depend on the whole budget."""

    def run_until(self, budget: Budget) -> RootStatistics:
        problem = self.problem
        moves = sorted(
            range(problem.move_count),
            key=lambda move: -prior(problem.simulator, problem.state, move),
        )
        phases = max((len(moves) - 1).bit_length(), 1)
        for phase in range(1, phases + 1):
            self.context = self.context._replace(contenders=np.array(moves, dtype=np.int64))
            so_far = budget._replace(amount=budget.amount * phase / phases)
            with part(0, phase / phases):
                root = super().run_until(so_far)
            moves.sort(key=partial(_merit, root), reverse=True)
            moves = moves[: (len(moves) + 1) // 2]
        return replace(root, choice=moves[0])


def _merit(root: RootStatistics, move: int) -> tuple[int, float]:
    value = root.values[move]
    proof = {"win": 1, "loss": -1, None: 0}[root.outcomes.get(move)]
    return proof, -math.inf if value is None else value
