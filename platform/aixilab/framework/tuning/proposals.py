"""Which settings to try next: Optuna's tree-structured Parzen estimator (TPE).

Each batch comes from a new study that is told all earlier trials. So it depends on their values
and the seed alone, and never on which worker finished first or on where a run was cut off.
"""

from collections.abc import Sequence

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from aixilab.framework.config.grammar import Interval, Sweep
from aixilab.framework.tuning.space import Position, Space, is_whole, rounded


def propose(
    space: Space, losses: Sequence[tuple[Position, float | None]], count: int, seed: int
) -> list[Position]:
    """A loss is None where the trial failed. That counts as the worst so far, to steer away."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    # The constant liar takes the open trials for bad ones, which spreads a batch out.
    sampler = optuna.samplers.TPESampler(seed=seed % 2**32, constant_liar=True)
    study = optuna.create_study(sampler=sampler)
    distributions = {key: _distribution(sweep) for key, sweep in space.searched.items()}
    worst = max((loss for _, loss in losses if loss is not None), default=0.0)
    study.add_trials(
        optuna.trial.create_trial(
            params=position, distributions=distributions, value=worst if loss is None else loss
        )
        for position, loss in losses
    )
    return [_shortened(space, study.ask(distributions).params) for _ in range(count)]


def _distribution(sweep: Sweep) -> BaseDistribution:
    if isinstance(sweep, Interval):
        if is_whole(sweep):
            return IntDistribution(int(sweep.low), int(sweep.high), log=sweep.log)
        return FloatDistribution(sweep.low, sweep.high, log=sweep.log)
    if sweep.ordered:
        return IntDistribution(0, len(sweep.values) - 1)
    return CategoricalDistribution(range(len(sweep.values)))


def _shortened(space: Space, position: Position) -> Position:
    return {
        key: rounded(sweep, position[key])
        if isinstance(sweep, Interval) and not is_whole(sweep)
        else position[key]
        for key, sweep in space.searched.items()
    }
