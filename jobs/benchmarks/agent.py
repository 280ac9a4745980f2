"""the agent on biased rock-paper-scissors: depth 32, horizon 4, after 2,000 random cycles"""

import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from aixilab.agents.aixi import Design
from aixilab.agents.environments.games import BiasedRPS
from aixilab.agents.interface import Agent
from aixilab.agents.lives import Life, Stage, run_leg
from aixilab.agents.models.presets import CTWModel
from aixilab.cluster.connection import Connection
from aixilab.cluster.settings import ClusterSettings
from aixilab.foundation.randomness import seeded
from aixilab.foundation.work import INLINE, Runner
from aixilab.planning.planners.uct import UCT
from jobs.benchmarks.measuring import Finding, best_seconds

_DEPTH, _HORIZON, _SIMULATIONS, _CYCLES = 32, 4, 200, 2000
_LONG_DECISION = 250_000


def findings() -> Iterator[Finding]:
    # Like pyaixi, every simulation runs to the horizon. Our depth is in symbols, and theirs in bits.
    ours = partial(_taught(UCT(stop="new_node", leaf="rollout"), _SIMULATIONS, INLINE).choose, 0)
    ours()
    slow, fast = best_seconds(_pyaixi(), ours, rounds=3)
    rates = f"{_SIMULATIONS / fast:,.0f} against {_SIMULATIONS / slow:,.0f} a second"
    yield Finding("simulations a second, against pyaixi", slow / fast, rates, at_least=500)

    curve = [*(Stage(cycles, 100) for cycles in range(0, 10_000, 1000)), Stage(10_000, 1000)]
    lives = (partial(run_leg, Design(), BiasedRPS(), each, Life(0)) for each in (curve, curve[-1:]))
    ten, one = best_seconds(*lives, rounds=3)
    times = f"{ten:.2f} s against {one:.2f} s"
    yield Finding("a learning curve of ten points, against one", ten / one, times, at_most=1.5)

    cluster = ClusterSettings(mode="local", workers=2)
    with Connection([cluster]) as connection, connection.pool(cluster) as pool:
        from aixilab.cluster.runner import RayRunner

        alone, together = (
            partial(_taught(UCT(trees=2), _LONG_DECISION, runner).choose, 0)
            for runner in (INLINE, RayRunner(pool))
        )
        together()
        time.sleep(2)
        slow, fast = best_seconds(alone, together, rounds=15)
    yield Finding(
        "two trees on two workers, against one core",
        slow / fast,
        f"{slow * 1e3:.0f} ms against {fast * 1e3:.0f} ms",
        at_least=1.6,
    )


def _taught(planner: UCT, budget: int, runner: Runner) -> Agent:
    settings = Design(
        model=CTWModel(depth=_DEPTH), planner=planner, budget=budget, horizon=_HORIZON
    )
    agent = settings.start(BiasedRPS(), runner)
    world = BiasedRPS().start(seeded(0))
    rng = seeded(1)
    actions = [rng.integers(3) for _ in range(_CYCLES)]
    for action in actions:
        agent.observe((action, *world(action)))
    return agent


def _pyaixi() -> Callable[[], Any]:
    from pyaixi.agents.mc_aixi_ctw import MC_AIXI_CTW_Agent
    from pyaixi.environments.rock_paper_scissors import RockPaperScissors

    random.seed(0)
    world = RockPaperScissors()
    agent = MC_AIXI_CTW_Agent(
        world, {"ct-depth": _DEPTH, "agent-horizon": _HORIZON, "mc-simulations": _SIMULATIONS}
    )
    agent.model_update_percept(world.observation, world.reward)
    for _ in range(_CYCLES):
        world.perform_action(action := agent.generate_random_action())
        agent.model_update_action(action)
        agent.model_update_percept(world.observation, world.reward)
    search: Callable[[], Any] = agent.search
    return search
