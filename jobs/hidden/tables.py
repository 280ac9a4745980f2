"""What default UCT earns in .pomdp files, at 4,000 simulations a move.

    python -m jobs.hidden.tables EPISODES FILE ...

The episodes are played in the simulator of exact beliefs. Its rewards have the mean of the true
ones, and so little noise that a few episodes say what thousands of `aixilab play` would.
"""

import sys

from aixilab.domains.interface import Problem
from aixilab.domains.pomdp.domain import POMDP
from aixilab.foundation.randomness import seeded
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import Player
from aixilab.planning.planners.uct import UCT
from aixilab.statistics.intervals import mean_estimate

_BUDGET, _NEGLIGIBLE = Budget(4000), 1e-3


def episode_return(problem: Problem, seed: int) -> float:
    player, chance = Player(UCT(), _BUDGET, seed), seeded(seed, "chance")
    while problem.weight > _NEGLIGIBLE:
        problem, _ = problem.afresh().after(player.choose(problem).move, chance)
    return problem.earned


def main(episodes: int, files: list[str]) -> None:
    for file in files:
        start = POMDP(file=file).start(0).imagined()
        mean, low, high = mean_estimate([episode_return(start, each) for each in range(episodes)])
        print(f"{file}: {mean:.4g} ({low or mean:.4g} to {high or mean:.4g})", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
