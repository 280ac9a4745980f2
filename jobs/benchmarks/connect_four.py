"""UCT against OpenSpiel's C++ MCTSBot (one rollout, solver off), on one core"""

import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import pyspiel

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.foundation.live_code import LiveCallable
from aixilab.foundation.randomness import Rng, derive_seed, seeded
from aixilab.planning.interface import Budget
from aixilab.planning.mcts.search import TreeSearch
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.uct import UCT
from aixilab.planning.rules.own import OwnRule
from aixilab.planning.rules.views import EdgeView, NodeView
from aixilab.statistics.intervals import rate_estimate
from jobs.benchmarks.measuring import Finding, best_seconds

_GAME = pyspiel.load_game("connect_four")
_START = ConnectFour().start(0)
_SIMULATIONS, _MATCH_SIMULATIONS, _GAMES, _SEEDS = 100_000, 1000, 400, 3
_THEIR_EXPLORATION = 2**0.5
"""On returns in [-1, 1], the same bias as our default."""


def findings() -> Iterator[Finding]:
    plan(UCT(), _START, [Budget(10)])
    tasks = [
        task
        for seed in range(_SEEDS)
        for task in (
            partial(their_move, _GAME.new_initial_state(), _SIMULATIONS, seed),
            partial(plan, UCT(), _START, [Budget(_SIMULATIONS)], seed),
            partial(plan, UCT(), _START, [Budget(10 * _SIMULATIONS)], seed),
        )
    ]
    seconds = best_seconds(*tasks)
    theirs, ours, tenfold = (sum(seconds[index::3]) / _SEEDS for index in range(3))
    rates = f"{_SIMULATIONS / ours:,.0f} against {_SIMULATIONS / theirs:,.0f} a second"
    yield Finding("simulations a second", theirs / ours, rates, at_least=22)
    yield Finding(
        "time for 10x the budget",
        tenfold / ours,
        f"{tenfold * 1e3:.0f} ms against {ours * 1e3:.0f} ms",
        at_most=13,
    )
    yield _users_rule()
    search = UCT().start(_START, 0)
    search.run_until(Budget(10 * _SIMULATIONS))
    assert isinstance(search, TreeSearch)
    used = search.memory.used_slots * search.memory.slot_bytes
    yield Finding(
        "bytes for each simulation's new node",
        used / (10 * _SIMULATIONS),
        f"{search.memory.slot_bytes} for each child, visited or not",
        at_most=64,
    )
    for equal_time in (False, True):
        yield _match(equal_time)


def _ucb1(node: NodeView, edge: EdgeView, rng: Rng) -> float:
    bias = math.sqrt(2 * math.log(node.visits) / edge.visits)
    return edge.value + node.exploration * node.scale * bias


def _users_rule() -> Finding:
    planners = UCT(), UCT(selection=OwnRule.of("<ucb1>", "selection", LiveCallable.of(_ucb1)))
    built_in, own = best_seconds(
        *(partial(plan, each, _START, [Budget(_SIMULATIONS)]) for each in planners), rounds=20
    )
    detail = f"{own * 1e3:.0f} ms against {built_in * 1e3:.0f} ms"
    return Finding("UCB1 as a user's rule / built in", built_in / own, detail, at_least=0.8)


def their_move(state: Any, simulations: int, seed: int) -> int:
    evaluator = pyspiel.RandomRolloutEvaluator(1, seed)
    bot = pyspiel.MCTSBot(
        state.get_game(), evaluator, _THEIR_EXPLORATION, simulations, 10_000, False, seed, False
    )
    return int(bot.step(state))


def _match(equal_time: bool) -> Finding:
    seconds = [0.0, 0.0]
    scores = [_game(number, equal_time, seconds) for number in range(_GAMES)]
    score = rate_estimate([(a + b) / 2 for a, b in zip(scores[::2], scores[1::2], strict=True)])
    detail = f"95% interval [{score.low:.3f}, {score.high:.3f}]; thought {seconds[0]:.1f} s against {seconds[1]:.1f} s"
    if equal_time:
        return Finding(
            f"score over {_GAMES} games at equal time", score.mean, detail, at_least=0.75
        )
    # Even, within the interval.
    least = round(0.5 - ((score.high or 1) - score.mean), 2)
    return Finding(
        f"score over {_GAMES} games at equal simulations", score.mean, detail, at_least=least
    )


def _game(number: int, equal_time: bool, seconds: list[float]) -> float:
    """Our score. At equal time, we get as long as the bot took over its latest move."""
    problem, state, our_side = _START, _GAME.new_initial_state(), number % 2
    [their_time] = best_seconds(partial(their_move, state, _MATCH_SIMULATIONS, 0), rounds=1)
    while not state.is_terminal():
        seed = derive_seed(number, len(state.history())) % 2**31
        started = time.perf_counter()
        if state.current_player() == our_side:
            budget = Budget(their_time, "seconds") if equal_time else Budget(_MATCH_SIMULATIONS)
            column = int(problem.actions[plan(UCT(), problem, [budget], seed)[0].move]) - 1
            seconds[0] += time.perf_counter() - started
        else:
            column = their_move(state, _MATCH_SIMULATIONS, seed)
            seconds[1] += (their_time := time.perf_counter() - started)
        state.apply_action(column)
        problem, _ = problem.after(problem.actions.index(column + 1), seeded(0))
    return float(state.returns()[our_side] + 1) / 2
