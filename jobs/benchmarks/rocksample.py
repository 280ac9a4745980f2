"""simulations a second on RockSample(7, 8), against pomdp-py's POMCP on the same map, on one core"""

import contextlib
import importlib.util
import io
from collections.abc import Iterator
from functools import partial

from aixilab.domains.rocksample.domain import STANDARD_ROCKS, RockSample
from aixilab.domains.rocksample.terrain import DISCOUNT
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.uct import UCT
from jobs.benchmarks.measuring import Finding, best_seconds

_SIMULATIONS, _DEPTH, _EXPLORATION = 2000, 90, 20
_OURS = (
    ("as POMCP: particles, uniform rollouts", "particles", UCT(rollout="uniform")),
    ("with the domain's preferred actions", "particles", UCT()),
    ("the default: exact beliefs, no rollouts", "exact", UCT()),
)


def _their_decision() -> None:
    import pomdp_py
    from pomdp_py.problems.rocksample import rocksample_problem as theirs

    rocks = {cell: number for number, cell in enumerate(STANDARD_ROCKS[7, 8])}
    state = theirs.State((0, 3), tuple(theirs.RockType.random() for _ in rocks), False)
    belief = theirs.init_particles_belief(len(rocks), 200, state)
    agent = theirs.RockSampleProblem(7, len(rocks), state, rocks, belief).agent
    planner = pomdp_py.POMCP(
        max_depth=_DEPTH,
        discount_factor=DISCOUNT,
        num_sims=_SIMULATIONS,
        exploration_const=_EXPLORATION,
        rollout_policy=agent.policy_model,
    )
    with contextlib.redirect_stdout(io.StringIO()):
        planner.plan(agent)


def findings() -> Iterator[Finding]:
    if importlib.util.find_spec("pomdp_py") is None:
        print("  skipped: it needs pip install pomdp-py")
        return
    decisions = [
        partial(plan, planner, RockSample(belief=belief).start(0), [Budget(_SIMULATIONS)])  # type: ignore[arg-type]
        for _, belief, planner in _OURS
    ]
    theirs, *ours = best_seconds(_their_decision, *decisions, rounds=3)
    for (what, _, _), seconds in zip(_OURS, ours, strict=True):
        rates = f"{_SIMULATIONS / seconds:,.0f} against {_SIMULATIONS / theirs:,.0f} a second"
        yield Finding(what, theirs / seconds, rates, at_least=20)
