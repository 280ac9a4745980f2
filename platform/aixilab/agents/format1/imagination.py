"""A mixture of environments as a `Simulator`, so that any planner can search in it.

Each episode draws one environment from the posterior, and plays it out. Averaged over a tree
of histories, that is planning in the mixture itself, with all that the agent would learn on the
way (Guez, Silver and Dayan 2012). Nothing in the model is written to.

A context tree is drawn lazily, by hashing the episode's seed with each node that is met.
"""

from typing import NamedTuple

from aixilab.agents.format1.context_trees import NONE, Trees, descend, stop_chance
from aixilab.agents.format1.history import OBSERVATION, PAST, REWARD, Symbols
from aixilab.agents.format1.leaf_draws import Scratch, draw_in_fixed_world, draw_predictive
from aixilab.agents.format1.programs import Code, Scales, predicted
from aixilab.agents.outlook import Moment, Outlook
from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import compiled, kernel
from aixilab.foundation.randomness import Rng, hash_pair, to_unit_interval


class Posterior(NamedTuple):
    trees: Trees
    history: Symbols
    programs: Code
    thresholds: Floats
    """For each kind of symbol, the running sum of its programs' posterior. The rest is the trees'."""
    first_program: tuple[int, int, int, int]
    """By kind."""
    scales: Scales
    cycle: int
    lowest_reward: float
    reward_step: float


@compiled
class Imagined(NamedTuple):
    outlook: Outlook
    posterior: Posterior
    scratch: Scratch

    def move_count(self, moment: Moment) -> int:
        return self.outlook.actions if moment.depth < self.outlook.horizon else 0

    def step(self, moment: Moment, move: int, rng: Rng) -> tuple[Moment, float]:
        """The reward given is the one to expect, which is as good and far less noisy."""
        fixed, symbols = self.outlook.fixed_world, self.scratch.symbols
        start, world = PAST + 3 * moment.depth, moment.world
        if moment.depth == 0:
            world = fixed if fixed else hash_pair(rng.counter[0], rng.integers(2**23))
        symbols[start] = move
        mean = _draw(self.posterior, self.scratch, start + REWARD, world, fixed != 0, rng)
        _draw(self.posterior, self.scratch, start + OBSERVATION, world, fixed != 0, rng)
        percept = symbols[start + OBSERVATION] << 24 | symbols[start + REWARD]
        after = Moment(moment.depth + 1, percept, world)
        return after, self.posterior.lowest_reward + mean * self.posterior.reward_step

    def observe(self, moment: Moment, observer: int) -> int:
        return moment.percept

    def evaluate(self, moment: Moment) -> float:
        return float(self.outlook.leaf_values[moment.depth])


@kernel
def _draw(
    posterior: Posterior, scratch: Scratch, position: int, world: int, fixed: bool, rng: Rng
) -> float:
    """Draw the symbol at `position` in the environment `world`, and return its expectation."""
    kind, symbols = position % 3, scratch.symbols
    first, end = posterior.first_program[kind], posterior.first_program[kind + 1]
    uniform = to_unit_interval(hash_pair(world, -kind))
    if first < end and uniform < posterior.thresholds[end - 1]:
        program = posterior.programs[first + _first_above(posterior.thresholds[first:end], uniform)]
        cycle = posterior.cycle + (position - PAST) // 3
        symbols[position] = predicted(
            program, posterior.scales, symbols, position, cycle, scratch.stack
        )
        return float(symbols[position])
    if posterior.trees.sizes[kind] == 1:
        return 0.0
    node, scratch.leaves[position - PAST] = _leaf(posterior, symbols, position, world)
    if fixed:
        return draw_in_fixed_world(posterior.trees, scratch, node, position, rng)
    return draw_predictive(posterior.trees, scratch, node, position, rng)


@kernel
def _leaf(posterior: Posterior, symbols: Symbols, position: int, world: int) -> tuple[int, int]:
    """Where the world's tree stops on this context: the node, if it was ever seen, and a name."""
    trees, node, level = posterior.trees, position % 3, 0
    name = hash_pair(world, node)
    while level < trees.prior.depth and to_unit_interval(name) >= (
        0.5 if node == NONE else stop_chance(trees, node, level)
    ):
        symbol = symbols[position - level - 1]
        node = NONE if node == NONE else descend(trees, posterior.history, node, level, symbol)
        name, level = hash_pair(name, symbol), level + 1
    return node, name


@kernel
def _first_above(rising: Floats, uniform: float) -> int:
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if rising[middle] > uniform else (middle + 1, high)
    return low
