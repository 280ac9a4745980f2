"""compiled kernels against plain Python doing the same work"""

from collections.abc import Callable, Iterator
from functools import partial

from aixilab.domains.pgame import PGame
from aixilab.machines.tape.machine import TapeMixture
from aixilab.planning.interface import Budget, Planner
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.alphabeta import AlphaBeta
from aixilab.planning.planners.uct import UCT, MinimaxMonteCarlo, MonteCarlo
from jobs.benchmarks.measuring import Finding, best_seconds
from tests.references import planners, tape

_EPISODES = 30_000


def findings() -> Iterator[Finding]:
    x = [0, 1, 0, 1, 0, 1]
    yield _speed_up(
        "tape enumeration to length 7",
        partial(tape.pruned_counts, x, 2, 200, 1000, 7),
        partial(TapeMixture(max_length=7, merge=False).predict, [x], 2),
    )
    problem, game = PGame(branching=8, depth=8).start(0), planners.PGame(8, 8)

    def ours(planner: Planner, budget: int = _EPISODES) -> Callable[[], object]:
        return partial(plan, planner, problem, [Budget(budget)])

    search = partial(planners.tree_search, game, problem.state, _EPISODES)
    yield _speed_up("UCT", partial(search, "depth"), ours(UCT()))
    yield _speed_up(
        "MC", partial(planners.monte_carlo, game, problem.state, _EPISODES), ours(MonteCarlo())
    )
    yield _speed_up("MMMC", partial(search, "mmmc"), ours(MinimaxMonteCarlo()))
    problem, game = PGame(branching=8, depth=10).start(0), planners.PGame(8, 10)
    yield _speed_up(
        "alpha-beta", partial(planners.alphabeta, game, problem.state), ours(AlphaBeta(), 10**9)
    )


def _speed_up(what: str, plain: Callable[[], object], compiled: Callable[[], object]) -> Finding:
    compiled()
    slow, fast = best_seconds(plain, compiled)
    return Finding(
        what, slow / fast, f"{slow * 1e3:,.0f} ms against {fast * 1e3:.1f} ms", at_least=40
    )
