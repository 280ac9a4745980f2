"""The mixture as a `Simulator`, so that any planner can search in it.

Each episode draws one environment from the posterior, and plays it out. Averaged over a tree of
histories, that is planning in the mixture itself, with all that the agent would learn on the way
about which environment it is in (Guez, Silver and Dayan 2012).

Some worlds are richer than others whatever the agent does. That would only be noise to a search, so
each world's lead is taken off its returns. The leads average to 0.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from aixilab.agents.environments.interface import Spaces
from aixilab.agents.experience import TERMINATES, Experience
from aixilab.agents.models.interface import Purpose, World
from aixilab.agents.models.tables import (
    EDGE,
    Table,
    TableWorld,
    draw_edge,
    joined,
    new_table,
    playable_choice,
)
from aixilab.agents.outlook import Outlook
from aixilab.agents.views.hypotheses import TreePrior
from aixilab.agents.views.imagination import Imagination, draw_cycle, learnt_value, with_own_scratch
from aixilab.agents.views.model import ViewModel, ViewPrior
from aixilab.agents.views.views import whole_history
from aixilab.agents.views.worlds import TreeWorld
from aixilab.domains.compiled_keys import state_key
from aixilab.domains.hidden.histories import Histories, Seen
from aixilab.domains.interface import Domain, Problem, Traits
from aixilab.domains.simulator import Simulator
from aixilab.foundation.arrays import Records
from aixilab.foundation.compiling import compiled, kernel
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import INLINE

# `reached` is the posterior of this world and those before it, and `lead` is how far its value lies
# above the mean world's. One in the trees of an `imagination` has two hypotheses, and one
# IN_THE_TABLE has a state.
_WORLD = np.dtype(
    [(name, "f8") for name in ("reached", "shift", "lead")]
    + [(name, "i8") for name in ("imagination", "rewarding", "seeing", "state")]
)
_IN_THE_TABLE = -1


class Moment(NamedTuple):
    depth: int
    """It is the horizon once play is over."""
    percept: int
    """A hash of the latest."""
    world: int
    state: int


@compiled
class Imagined(NamedTuple):
    outlook: Outlook
    worlds: Records
    imaginations: tuple[Imagination, ...]
    table: Table

    def move_count(self, moment: Moment) -> int:
        if moment.depth == self.outlook.horizon:
            return 0
        return self.outlook.actions if moment.depth else len(self.outlook.allowed)

    def step(self, moment: Moment, move: int, rng: Rng) -> tuple[Moment, float]:
        """The reward given is the one to expect in that world, which is as good and less noisy."""
        outlook, number, state = self.outlook, moment.world, moment.state
        if moment.depth == 0:
            number, move = _draw_world(self.worlds, rng), outlook.allowed[move]
            state = self.worlds[number]["state"]
        world = self.worlds[number]
        if world["imagination"] == _IN_THE_TABLE:
            choice = playable_choice(self.table, state, move)
            drawn, expected = draw_edge(self.table, choice, rng)
            edge = self.table.edges[drawn]
            observation, reward, end, state = (
                edge["observation"],
                edge["reward"],
                edge["end"],
                edge["successor"],
            )
            expected += self.table.bonuses[choice] * outlook.has_learnt_values
        else:
            imagination = self.imaginations[world["imagination"]]
            observation, reward, end, expected = draw_cycle(
                imagination, world["rewarding"], world["seeing"], moment.depth, move, rng
            )
        after = Moment(moment.depth + 1, state_key((observation, reward, end)), number, state)
        if end == TERMINATES:
            return Moment(outlook.horizon, 0, number, state), expected - world["lead"]
        expected -= (1 - outlook.discount) * world["lead"]
        if after.depth == outlook.horizon:
            expected += outlook.discount * self.evaluate(after)
        return after, expected

    def observe(self, moment: Moment, observer: int) -> int:
        return moment.percept

    def evaluate(self, moment: Moment) -> float:
        if not self.outlook.has_learnt_values:
            return float(self.outlook.flat_values[moment.depth])
        world = self.worlds[moment.world]
        if world["imagination"] == _IN_THE_TABLE:
            value = self.table.values[moment.state]
        else:
            imagination = self.imaginations[world["imagination"]]
            value = learnt_value(imagination, moment.depth, self.outlook.discount)
        return float(value + world["shift"] - world["lead"])


@kernel
def _draw_world(worlds: Records, rng: Rng) -> int:
    uniform = rng.random()
    for number in range(len(worlds) - 1):
        if uniform < worlds[number].reached:
            return number
    return len(worlds) - 1


def imagined_traits(discount: float) -> Traits:
    return Traits(
        players=1, preset="paper_mdp", stochastic=True, discount=discount, has_evaluation=True
    )


@dataclass(frozen=True)
class _Future(Domain):
    """What planners need to know of the simulator."""

    reward_spread: float
    discount: float

    @property
    def traits(self) -> Traits:
        return replace(imagined_traits(self.discount), return_scale=self.reward_spread)

    def start(self, seed: int) -> Problem:
        raise InputError("an agent's problems come from its model")


class _Futures(Problem):
    def afresh(self) -> "_Futures":
        """Each search writes rows of its own."""
        inner = cast(Histories, self.simulator).inner
        inner = inner._replace(imaginations=tuple(map(with_own_scratch, inner.imaginations)))
        return replace(self, simulator=cast(Simulator, Histories(inner)))


def problem_of(
    worlds: list[tuple[float, World]], outlook: Outlook, reward_spread: float
) -> Problem:
    """Its first move is a place in `outlook.allowed`."""
    in_trees = [(share, each) for share, each in worlds if isinstance(each, TreeWorld)]
    in_tables = [(share, each) for share, each in worlds if isinstance(each, TableWorld)]
    imaginations = {id(each.imagined): each.imagined for _, each in in_trees}
    table, firsts = joined([each.table for _, each in in_tables] or [_NO_TABLE])
    rows = [
        (
            share,
            each.shift,
            0.0,
            [*imaginations].index(id(each.imagined)),
            each.rewarding,
            each.seeing,
            0,
        )
        for share, each in in_trees
    ]
    for (share, each), first in zip(in_tables, firsts, strict=False):
        rows.append((share, each.shift, 0.0, _IN_THE_TABLE, 0, 0, first + each.state))
    listed = np.array(rows, _WORLD)
    if outlook.has_learnt_values and len(imaginations) + len(in_tables) > 1:
        in_order: list[tuple[float, World]] = [*in_trees, *in_tables]
        values = np.array([each.value(outlook.discount) for _, each in in_order])
        listed["lead"] = values - math.fsum(values * listed["reached"])
    listed["reached"] = listed["reached"].cumsum()
    simulator = Imagined(outlook, listed, (*imaginations.values(),) or (_no_imagination(),), table)
    now = Seen(Moment(0, 0, 0, int(listed["state"][0])), histories=(0,), views=(0,))
    domain = _Future(reward_spread or 1.0, outlook.discount)
    return _Futures(domain, cast(Simulator, Histories(simulator)), now)


# These stand in for what a mixture lacks, so that all mixtures share one compiled search.
_NO_TABLE = new_table(1, np.zeros(1, np.int64), np.zeros(0, EDGE))


@functools.cache
def _no_imagination() -> Imagination:
    prior = ViewPrior([whole_history(0)], TreePrior(0, 1.0, 1.0, 1.0), depth=0, memory_bits=0)
    model = ViewModel(Experience(Spaces(1, 1, None)), Purpose("epsilon", None, True, INLINE), prior)
    [(_, world)] = model.worlds(depth=1, learning=True)
    return cast(TreeWorld, world).imagined
