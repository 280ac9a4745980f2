"""UCB1 on Bernoulli bandits whose payoffs may drift: section 2.4 of Kocsis and Szepesvari (2006).

The bandit is a tree of one node, so these experiments run the very rule that UCT runs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import adaptive
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import log, power
from aixilab.foundation.randomness import Rng, seeded
from aixilab.foundation.work import INLINE, Runner
from aixilab.planning.mcts.backup import take_in
from aixilab.planning.mcts.context import TreeRules
from aixilab.planning.mcts.policy import Bounds, Policy
from aixilab.planning.rules.selection import built_in_selection, select_edge
from aixilab.planning.rules.views import Place
from aixilab.planning.tree.memory import TreeMemory
from aixilab.planning.tree.slots import Tree, add_node
from aixilab.statistics.intervals import Estimate, Rate, bounded_estimate, rate_estimate

_PLAYS_A_CALL = 2_000_000


@dataclass(frozen=True, kw_only=True)
class Bandit:
    """At its s-th play, arm i pays 1 with probability means[i] + drift[i] / s**decay."""

    means: tuple[float, ...] = (0.6, 0.5, 0.4)
    drift: tuple[float, ...] = ()
    decay: float = 0.5
    exploration: float = 1.0
    """Multiplies UCB1's bias. The paper's C_p is this over sqrt(2)."""

    def __post_init__(self) -> None:
        check_range("the number of means", len(self.means), 2, 1000)
        check_range("decay", self.decay, 0.01)
        check_range("exploration", self.exploration, 0)
        if self.drift and len(self.drift) != len(self.means):
            raise InputError(f"drift needs one number for each of the {len(self.means)} means")
        for arm, mean in enumerate(self.means):
            check_range(f"means[{arm}]", mean, 0, 1)
            if self.drift:
                check_range(f"means[{arm}] + drift[{arm}]", mean + self.drift[arm], 0, 1)
        if self.means.count(max(self.means)) > 1:
            raise InputError("means needs a single best arm, as the theorems assume")

    def theorem_1_bound(self, plays: int) -> float:
        """The paper's bound on the expected plays of all suboptimal arms, without its 2 N_0."""
        gaps = [max(self.means) - mean for mean in self.means if mean < max(self.means)]
        c_p_squared = self.exploration * self.exploration / 2
        return sum(
            64 * c_p_squared * log(plays) / (gap * gap) + math.pi * math.pi / 3 for gap in gaps
        )


@dataclass(frozen=True)
class Measures:
    plays: int
    suboptimal_plays: Estimate
    """Theorems 1 and 3."""
    bias: Estimate
    """The best mean less the average payoff: theorem 2."""
    failure_rate: Rate
    """How often the best average is not the best arm's: theorem 5."""


def measure(
    bandit: Bandit, plays: Sequence[int], repeats: int, seed: int = 0, runner: Runner = INLINE
) -> list[Measures]:
    """Run UCB1 `repeats` times, and look at it after each of the rising numbers of `plays`."""
    size = max(1, min(_PLAYS_A_CALL // plays[-1], repeats // 16))
    batches = [range(first, min(first + size, repeats)) for first in range(0, repeats, size)]
    runs = np.concatenate(list(runner.map(partial(_run_batch, bandit, plays, seed), batches)))
    rows, best = [], max(bandit.means)
    for stop, count in enumerate(plays):
        wasted, bias, failed = runs[:, stop].T.tolist()
        rows.append(
            Measures(
                count,
                bounded_estimate(wasted, (0.0, float(count))),
                bounded_estimate(bias, (best - 1.0, best)),
                rate_estimate(failed),
            )
        )
    return rows


def _run_batch(bandit: Bandit, plays: Sequence[int], seed: int, repeats: range) -> Floats:
    return np.array([_run(bandit, plays, seeded(seed, "bandit", repeat)) for repeat in repeats])


def _run(bandit: Bandit, plays: Sequence[int], rng: Rng) -> list[tuple[float, float, float]]:
    means = np.array(bandit.means, dtype=float)
    drift = np.array(bandit.drift or [0] * len(means), dtype=float)
    tree = TreeMemory(memory_mb=0.05, keyed=False).tree
    node, best = add_node(tree, len(means), 0.0, 0.0), int(means.argmax())
    arms = tree.edges[node + 1 : node + 1 + len(means)]
    policy = Policy(exploration=float(bandit.exploration), bounds=Bounds(0.0, 1.0, 1.0))
    measures = []
    for count in plays:
        for done in range(int(arms["visits"].sum()), count, _PLAYS_A_CALL):
            _play(
                TreeRules(built_in_selection()),
                tree,
                policy,
                node,
                means,
                drift,
                float(bandit.decay),
                min(count - done, _PLAYS_A_CALL),
                rng,
            )
        averages = np.where(arms["visits"] > 0, arms["value"], -np.inf)
        leaders = np.isclose(averages, averages.max(), rtol=0, atol=1e-12)
        payoff = math.fsum(arms["visits"] * arms["value"]) / count
        failure = 1 - leaders[best] / leaders.sum()
        measures.append((count - arms["visits"][best], means[best] - payoff, failure))
    return measures


@adaptive
def _play(
    rules: TreeRules,
    tree: Tree,
    policy: Policy,
    node: int,
    means: Floats,
    drift: Floats,
    decay: float,
    plays: int,
    rng: Rng,
) -> None:
    place = Place(node, 0, 1.0)
    for _ in range(plays):
        edge = select_edge(rules.selection, tree, policy, place, rng)
        chance, shift = means[edge - node - 1], drift[edge - node - 1]
        if shift != 0:
            chance += shift / power(tree.edges[edge].visits + 1.0, decay)
        take_in(rules, tree, policy, place, edge, 1.0 if rng.random() < chance else 0.0, 1)
