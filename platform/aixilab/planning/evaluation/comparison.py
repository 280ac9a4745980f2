"""Planners against the ground truth: the mean loss of their moves at each budget."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import NamedTuple

import numpy as np

from aixilab.domains.interface import Domain
from aixilab.foundation.arrays import Floats
from aixilab.foundation.randomness import derive_seed
from aixilab.foundation.work import INLINE, Listed, Runner, part
from aixilab.planning.evaluation.grading import Instance
from aixilab.planning.evaluation.matches import Entrant, seated
from aixilab.planning.interface import Budget, Effort, Planner
from aixilab.planning.parallel.workers import plan
from aixilab.statistics.intervals import Estimate, Labels, Rate, error_estimate, rate_estimate

_BATCH_ITERATIONS = 1_000_000
_OVERHEAD_ITERATIONS = 200
"""What reading a decision at one budget costs, in iterations."""
_FEWEST_BATCHES = 16
_MEASURES = 1 + len(fields(Effort))
"""The loss, and the fields of an `Effort`."""


@dataclass(frozen=True)
class Grade:
    """One planner at one budget. Iterations, calls and seconds are means for a decision."""

    planner: str
    budget: float
    loss: Estimate | Rate
    loss_by_instance: list[float]
    iterations: float
    simulator_calls: float
    seconds: float
    total_effort: Effort


class _Batch(NamedTuple):
    planner: int
    runs: range
    """Run `r` is repeat `r % repeats` on instance `r // repeats`."""
    instances: Sequence[Instance]
    """From that of the first run on."""


def compare(
    domain: Domain,
    planners: Mapping[str, Planner],
    budgets: Sequence[Budget],
    instances: Sequence[Instance],
    repeats: int,
    runner: Runner = INLINE,
    labels: Labels = None,
) -> list[Grade]:
    """Run each planner `repeats` times on each instance, with the same seeds for all planners.

    Instances with equal `labels` are one position, and count once in the intervals.
    """
    batches = _batches(len(planners), budgets, instances, repeats)
    entrants = [Entrant(planner, budgets[-1]) for planner in planners.values()]
    entrants, cores = seated(entrants, instances[0].problem(domain), runner)
    run = partial(_run_batch, domain, [each.planner for each in entrants], budgets, repeats)
    totals = np.zeros((len(planners), len(instances), len(budgets), _MEASURES))
    for batch, measures in zip(batches, runner.map(run, batches, cores), strict=True):
        # One run at a time, so that the rounding does not depend on how runs were batched.
        # A checkpoint may have only the first measures.
        own = totals[batch.planner, :, :, : measures.shape[-1]]
        np.add.at(own, np.array(batch.runs) // repeats, measures)
    rows, slip = [], math.fsum(instance.slip for instance in instances) / len(instances)
    is_game = domain.traits.players == 2
    for (index, name), (stop, budget) in itertools.product(enumerate(planners), enumerate(budgets)):
        losses, *effort = (totals[index, :, stop] / repeats).T.tolist()
        loss = rate_estimate(losses, labels) if is_game else error_estimate(losses, slip, labels)
        means = [sum(column) / len(instances) for column in effort]
        sums = zip(vars(Effort()).values(), totals[index, :, stop, 1:].sum(axis=0), strict=True)
        total = Effort(*(type(zero)(amount) for zero, amount in sums))
        rows.append(Grade(name, budget.amount, loss, losses, means[0], means[1], means[2], total))
    return rows


def _batches(
    planners: int, budgets: Sequence[Budget], instances: Sequence[Instance], repeats: int
) -> Sequence[_Batch]:
    runs, largest = len(instances) * repeats, budgets[-1]
    cost = largest.amount * (_BATCH_ITERATIONS if largest.unit == "seconds" else 1)
    size = int(_BATCH_ITERATIONS // (cost + _OVERHEAD_ITERATIONS * len(budgets)))
    size = max(1, min(size, runs // _FEWEST_BATCHES))

    def batch(index: int) -> _Batch:
        number, planner = divmod(index, planners)
        span = range(runs)[number * size : (number + 1) * size]
        return _Batch(planner, span, instances[span[0] // repeats : span[-1] // repeats + 1])

    return Listed(planners * math.ceil(runs / size), batch)


def _run_batch(
    domain: Domain,
    planners: Sequence[Planner],
    budgets: Sequence[Budget],
    repeats: int,
    batch: _Batch,
) -> Floats:
    """[run, budget]: the measures."""
    measures = np.empty((len(batch.runs), len(budgets), _MEASURES))
    problems = [instance.problem(domain) for instance in batch.instances]
    for row, run in enumerate(batch.runs):
        index = run // repeats - batch.runs[0] // repeats
        instance = batch.instances[index]
        seed = derive_seed(instance.seed, "repeat", run % repeats)
        with part(row / len(batch.runs), (row + 1) / len(batch.runs)):
            decisions = plan(planners[batch.planner], problems[index], budgets, seed)
        for stop, decision in enumerate(decisions):
            measures[row, stop] = (
                instance.losses[decision.move],
                *vars(decision.merged.effort).values(),
            )
    return measures
