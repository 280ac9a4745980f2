"""split search on Ray: a decision of one second, and what a round costs"""

import pickle
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from aixilab.cluster.embedded import embedded_ray
from aixilab.cluster.pool import Pool
from aixilab.cluster.runner import RayRunner
from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.go.game import Go
from aixilab.domains.interface import Problem
from aixilab.foundation.work import InlineRunner, LocalTeam, Member, Team
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.uct import UCT
from aixilab.planning.split.messages import Order
from jobs.benchmarks.measuring import Finding, best_seconds

_PROBLEMS = {"Connect Four": ConnectFour().start(0), "9x9 Go": Go().start(0)}
_SECOND, _DECISIONS = Budget(1, "seconds"), 9
_PARTS, _SIMULATIONS_FOR_A_PART = 16, 500_000


def findings() -> Iterator[Finding]:
    _warm_up()
    counts: dict[tuple[str, int], list[int]] = {}
    with embedded_ray(cores=2):
        for workers in (1, 2, 1, 2):
            with Pool(workers, _warm_up) as pool:
                pool.wait_until_ready(all_workers=True)
                for name, problem in _PROBLEMS.items():
                    counts.setdefault((name, workers), []).extend(_simulations(problem, pool))
                trip = _seconds_for_an_exchange(pool)
    for name in _PROBLEMS:
        one, two = (statistics.median(counts[name, workers]) for workers in (1, 2))
        ceiling = _gain_from_twice_the_time(_PROBLEMS[name])
        detail = f"{two:,.0f} against {one:,.0f}; twice the time gives a lone tree {ceiling:.2f}x"
        yield Finding(f"simulations on 2 workers, {name}", two / one, detail, at_least=1.7)
    print(f"  an exchange of empty messages with 2 workers takes {trip * 1e3:.1f} ms")
    print(f"  {_cost_of_a_round()}")


def _warm_up() -> None:
    for problem in _PROBLEMS.values():
        plan(UCT(trees=2, parallel="split"), problem, [Budget(500)])


def _simulations(problem: Problem, pool: Pool) -> Iterator[int]:
    for seed in range(_DECISIONS):
        [decision] = plan(UCT(trees=2, parallel="split"), problem, [_SECOND], seed, RayRunner(pool))
        effort = decision.merged.effort
        yield round(effort.iterations / effort.seconds)


def _gain_from_twice_the_time(problem: Problem) -> float:
    """A larger tree is slower to walk, so this is the most that two workers could give."""
    searches = (plan(UCT(), problem, [_SECOND, Budget(2, "seconds")], seed) for seed in range(5))
    return statistics.median(
        two.merged.effort.iterations / one.merged.effort.iterations for one, two in searches
    )


def _seconds_for_an_exchange(pool: Pool) -> float:
    team = RayRunner(pool).team(lambda _: len, pool.size)
    return best_seconds(partial(team.ask, [b""] * pool.size), rounds=200)[0]


class _Metered(InlineRunner):
    """Its own team, which counts the rounds, the bytes, and the time that is not the coordinator's."""

    rounds, bytes, seconds = 0, 0, 0.0

    def team(self, start: Callable[[int], Member], size: int) -> Team:
        self._team = LocalTeam(start, range(size))
        return self

    def ask(self, messages: Sequence[Any]) -> list[Any]:
        started = time.perf_counter()
        answers = self._team.ask(messages)
        self.rounds += any(isinstance(message, Order) for message in messages)
        self.bytes += len(pickle.dumps((messages, answers)))
        self.seconds += time.perf_counter() - started
        return answers

    def close(self) -> None:
        self._team.close()


def _cost_of_a_round() -> str:
    planner, budget = UCT(trees=_PARTS, parallel="split"), Budget(_PARTS * _SIMULATIONS_FOR_A_PART)
    meter, started = _Metered(), time.perf_counter()
    plan(planner, _PROBLEMS["Connect Four"], [budget], runner=meter)
    serial, turns = time.perf_counter() - started - meter.seconds, meter.rounds * _PARTS
    return (
        f"each of {_PARTS} parts adds {meter.bytes / turns / 1e3:.0f} kB and {serial / turns * 1e3:.2f} ms "
        f"of the coordinator's time to each of {meter.rounds} rounds"
    )
