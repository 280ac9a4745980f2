"""A mixture of environments as a `Simulator`, so that any planner can search in it.

Each episode draws one environment from the posterior, and plays it out. Averaged over a tree
of histories, that is planning in the mixture itself, with all that the agent would learn on the
way (Guez, Silver and Dayan 2012). Nothing in the model is written to.

A context tree is drawn lazily, by hashing the episode's seed with each node that is met. What
an episode has already drawn at a leaf is added to that leaf's counts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.agents.context_trees import NONE, Trees, descend, stop_chance
from aixilab.agents.history import OBSERVATION, PAST, REWARD, Symbols
from aixilab.agents.programs import Code, Scales, predicted
from aixilab.compiling import compiled, kernel
from aixilab.randomness import Rng, hash_pair, to_unit_interval

_MOST_ATOMS = 8
"""In a fixed world, the pseudocount is spread over at most this many symbols."""


class Moment(NamedTuple):
    depth: int
    history_hash: int
    """Of every action and whole percept since the root, reward included."""
    world: int
    """Which environment the episode plays in."""


class Outlook(NamedTuple):
    """What a plan is for."""

    actions: int
    horizon: int
    leaf_values: NDArray[np.float64]
    """By depth: the return to expect from there on, where the search has not looked."""
    fixed_world: int
    """If not 0, every episode plays in the one environment with this seed: Thompson sampling."""


class Posterior(NamedTuple):
    trees: Trees
    history: Symbols
    programs: Code
    thresholds: NDArray[np.float64]
    """For each kind of symbol, the running sum of its programs' posterior. The rest is the trees'."""
    first_program: tuple[int, int, int, int]
    """By kind."""
    scales: Scales
    cycle: int
    lowest_reward: float
    reward_step: float


class Scratch(NamedTuple):
    symbols: Symbols
    """The recent history, and then the episode's."""
    leaves: NDArray[np.int64]
    """The leaf at which each of the episode's symbols was drawn."""
    stack: NDArray[np.int64]


@compiled
class Imagined(NamedTuple):
    outlook: Outlook
    posterior: Posterior
    scratch: Scratch

    def move_count(self, moment: Moment) -> int:
        return self.outlook.actions if moment.depth < self.outlook.horizon else 0

    def step(self, moment: Moment, move: int, rng: Rng) -> tuple[Moment, float]:
        """The reward given is the one to expect, which is as good and far less noisy."""
        fixed, symbols, start = (
            self.outlook.fixed_world,
            self.scratch.symbols,
            PAST + 3 * moment.depth,
        )
        world = (
            moment.world
            if moment.depth
            else fixed
            if fixed
            else hash_pair(rng.counter[0], rng.integers(2**23))
        )
        symbols[start] = move
        mean = _draw(self.posterior, self.scratch, start + REWARD, world, fixed != 0, rng)
        _draw(self.posterior, self.scratch, start + OBSERVATION, world, fixed != 0, rng)
        after = extended(moment, world, move, symbols[start + OBSERVATION], symbols[start + REWARD])
        return after, self.posterior.lowest_reward + mean * self.posterior.reward_step

    def key(self, moment: Moment) -> int:
        return moment.history_hash

    def evaluate(self, moment: Moment) -> float:
        return float(self.outlook.leaf_values[moment.depth])


@kernel
def extended(moment: Moment, world: int, action: int, observation: int, reward: int) -> Moment:
    return Moment(
        moment.depth + 1,
        hash_pair(hash_pair(moment.history_hash, action), observation << 24 | reward),
        world,
    )


@kernel
def _draw(
    posterior: Posterior, scratch: Scratch, position: int, world: int, fixed: bool, rng: Rng
) -> float:
    """Draw the symbol at `position` in the environment `world`, and return its expectation."""
    kind, symbols = position % 3, scratch.symbols
    first, end = posterior.first_program[kind], posterior.first_program[kind + 1]
    lot = to_unit_interval(hash_pair(world, -kind))
    if first < end and lot < posterior.thresholds[end - 1]:
        program = posterior.programs[first + _first_above(posterior.thresholds[first:end], lot)]
        cycle = posterior.cycle + (position - PAST) // 3
        symbols[position] = predicted(
            program, posterior.scales, symbols, position, cycle, scratch.stack
        )
        return float(symbols[position])
    if posterior.trees.sizes[kind] == 1:
        return 0.0
    node, scratch.leaves[position - PAST] = _leaf(posterior, symbols, position, world)
    return _draw_at_leaf(posterior.trees, scratch, node, position, fixed, rng)


@kernel
def _leaf(posterior: Posterior, symbols: Symbols, position: int, world: int) -> tuple[int, int]:
    """Where the world's tree stops on this context: the node, if it was ever seen, and a name."""
    trees, node, level = posterior.trees, position % 3, 0
    name = hash_pair(world, node)
    while level < trees.depth and to_unit_interval(name) >= (
        0.5 if node == NONE else stop_chance(trees, node, level)
    ):
        symbol = symbols[position - level - 1]
        node = NONE if node == NONE else descend(trees, posterior.history, node, level, symbol)
        name, level = hash_pair(name, symbol), level + 1
    return node, name


@kernel
def _draw_at_leaf(
    trees: Trees, scratch: Scratch, node: int, position: int, fixed: bool, rng: Rng
) -> float:
    """One pass over the candidates: the unseen, the leaf's counts, and this episode's draws."""
    name, size = scratch.leaves[position - PAST], trees.sizes[position % 3]
    total, moment, chosen = (
        trees.pseudocount,
        trees.pseudocount * (size - 1) / 2,
        rng.integers(size),
    )
    if fixed:
        total = moment = 0.0
        atoms = min(size, _MOST_ATOMS)
        for atom in range(atoms):
            symbol = atom if atoms == size else int(size * to_unit_interval(hash_pair(~name, atom)))
            weight = _gamma(trees.pseudocount / atoms, hash_pair(~name, -1 - atom))
            total, moment = total + weight, moment + weight * symbol
            chosen = symbol if rng.random() * total < weight else chosen
    entry = trees.nodes[node].first
    while entry != NONE:
        symbol, times = trees.counts[entry].symbol, trees.counts[entry].times
        weight = _gamma(times, hash_pair(name, -2 - symbol)) if fixed else float(times)
        total, moment, entry = total + weight, moment + weight * symbol, trees.counts[entry].next
        chosen = symbol if rng.random() * total < weight else chosen
    for earlier in range(PAST + position % 3, PAST if fixed else position, 3):
        if scratch.leaves[earlier - PAST] == name:
            total, moment = total + 1, moment + scratch.symbols[earlier]
            chosen = scratch.symbols[earlier] if rng.random() * total < 1 else chosen
    scratch.symbols[position] = chosen
    return moment / total


@kernel
def _first_above(rising: NDArray[np.float64], lot: float) -> int:
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if rising[middle] > lot else (middle + 1, high)
    return low


@kernel
def _gamma(shape: float, seed: int) -> float:
    """A gamma variate that depends on `seed` alone (Marsaglia and Tsang 2000)."""
    d = shape + (shape < 1) - 1 / 3
    boost = (1 - to_unit_interval(hash_pair(seed, 3))) ** (1 / shape) if shape < 1 else 1.0
    while True:
        radius = math.sqrt(-2 * math.log(1 - to_unit_interval(hash_pair(seed, 0))))
        normal = radius * math.cos(2 * math.pi * to_unit_interval(hash_pair(seed, 1)))
        cube, lot = (1 + normal / math.sqrt(9 * d)) ** 3, 1 - to_unit_interval(hash_pair(seed, 2))
        if cube > 0 and math.log(lot) < normal**2 / 2 + d - d * cube + d * math.log(cube):
            return float(max(d * cube * boost, 1e-300))
        seed = hash_pair(seed, 4)
