"""Futures in the views' trees. Imagined cycles are written after a copy of the recent past.

The trees' counts stay as they are. What a search learns on the way is which hypothesis it is in.
"""

from typing import NamedTuple

import numpy as np

from aixilab.agents.experience import AN_END, GOES_ON, Experience, Vocabulary
from aixilab.agents.states.mdp import MDP, NONE, mean_reward, pair_of, state_at
from aixilab.agents.views.hypotheses import Trees, contexts_of, sight_action
from aixilab.agents.views.memories import REACH
from aixilab.agents.views.rows import ACTION, Past, write_row
from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.foundation.randomness import Rng
from aixilab.machines.contexts.drawing import FROM_THE_BASE, LEVEL, add_chances, draw, weigh
from aixilab.machines.contexts.forest import for_reading
from aixilab.machines.contexts.reading import AGE


class Words(NamedTuple):
    """A `Vocabulary`, for kernels."""

    values: Floats
    counts: Integers
    total: int


class Imagination(NamedTuple):
    trees: Trees
    past: Past
    now: int
    """The row of the present."""
    levels: Records
    chances: Floats
    """By the symbol of a reward. Like `levels` and the rows after `now`, it is scratch."""
    rewards: Words
    """Its last value stands for one that has not occurred."""
    sights: Words
    starts: Words
    observations: int
    ending: int
    """What an end is: TERMINATES or RESTARTS."""
    has_masks: bool
    mdp: MDP
    values: Floats
    """Of its states."""


def imagine(
    experience: Experience, trees: Trees, past: Past, mdp: MDP, values: Floats, depth: int
) -> Imagination:
    """With room for `depth` cycles."""
    now = min(int(past.rows[experience.count, AGE]), REACH)
    rows = np.zeros((now + 1 + depth, past.rows.shape[1]), np.int32)
    rows[: now + 1] = past.rows[experience.count - now : experience.count + 1]
    rewards = experience.reward_values()
    return Imagination(
        trees=trees._replace(forest=for_reading(trees.forest)),
        past=past._replace(rows=rows),
        now=now,
        levels=np.zeros(len(trees.forest.path), LEVEL),
        chances=np.zeros(len(rewards)),
        rewards=Words(rewards, experience.rewards.counts[: len(rewards)], experience.rewards.total),
        sights=_words(experience.sights),
        starts=_words(experience.starts),
        observations=experience.spaces.observations,
        ending=int(experience.spaces.ending),
        has_masks=experience.has_masks,
        mdp=mdp,
        values=values,
    )


def with_own_scratch(old: Imagination) -> Imagination:
    past = old.past._replace(rows=old.past.rows.copy())
    return old._replace(past=past, levels=old.levels.copy(), chances=old.chances.copy())


def _words(vocabulary: Vocabulary) -> Words:
    size = len(vocabulary)
    return Words(vocabulary.values[:size], vocabulary.counts[:size], vocabulary.total)


@large_kernel
def draw_cycle(
    imagined: Imagination, rewarding: int, seeing: int, depth: int, action: int, rng: Rng
) -> tuple[int, float, int, float]:
    """Write the next row. Return the observation, the reward, the end, and the reward to expect."""
    action = playable(imagined, depth, action)
    write_reward_chances(imagined, rewarding, depth, action)
    paid, left, expected = 0, rng.random(), 0.0
    for symbol, chance in enumerate(imagined.chances):
        paid = symbol if left >= 0 and chance > 0 else paid
        left, expected = left - chance, expected + chance * imagined.rewards.values[symbol]
    levels = imagined.levels[: _weigh_sights(imagined, seeing, depth, action, paid)]
    sight = draw(imagined.trees.forest, levels, rng.random())
    if sight == FROM_THE_BASE:
        weight, size = imagined.trees.seen_weight, imagined.observations
        observation = _from_base(
            imagined.sights, weight, AN_END * (imagined.starts.total > 0), size, rng
        )
    else:
        observation = int(imagined.sights.values[sight])
    end = imagined.ending if observation == AN_END else GOES_ON
    if end:
        observation = _from_base(imagined.starts, 1.0, 0, imagined.observations, rng)
    write_row(imagined.past, imagined.now + depth + 1, action, observation, paid, end > 0)
    return observation, imagined.rewards.values[paid], end, expected


@large_kernel
def write_reward_chances(imagined: Imagination, rewarding: int, depth: int, action: int) -> None:
    """A reward that has not occurred has no value to plan for, so it is left out if any has."""
    trees, rows, time = imagined.trees, imagined.past.rows, imagined.now + depth
    hypothesis, chances, left = trees.hypotheses[rewarding], imagined.chances, 1.0
    chances[:] = 0.0
    if hypothesis.delay <= rows[time, AGE]:
        earner = time - hypothesis.delay
        action = rows[earner + 1, ACTION] - 1 if hypothesis.delay else action
        contexts = contexts_of(trees, rewarding, rows)
        count = weigh(trees.forest, hypothesis, contexts, earner, action, imagined.levels)
        left = add_chances(trees.forest, imagined.levels[:count], chances)
    known = max(len(chances) - 1, 1)
    whole = trees.seen_weight * imagined.rewards.total + known / len(chances)
    for symbol in range(known):
        share = trees.seen_weight * imagined.rewards.counts[symbol] + 1 / len(chances)
        chances[symbol] += left * share / whole


@kernel
def add_sight_chances(
    imagined: Imagination, seeing: int, depth: int, action: int, paid: int, chances: Floats
) -> float:
    """By symbol. Return what is left for the base."""
    levels = imagined.levels[: _weigh_sights(imagined, seeing, depth, action, paid)]
    return add_chances(imagined.trees.forest, levels, chances)


@large_kernel
def learnt_value(imagined: Imagination, depth: int, discount: float) -> float:
    """The MDP credits a delayed reward to its action, so those that are on their way are added."""
    mdp, rows, time = imagined.mdp, imagined.past.rows, imagined.now + depth
    value = imagined.values[state_at(mdp, rows, time, False)]
    for earner in range(time - 1, time - 1 - min(mdp.delay, rows[time, AGE]), -1):
        pair = pair_of(mdp, state_at(mdp, rows, earner, False), rows[earner + 1, ACTION] - 1)
        value = mean_reward(mdp, pair) + discount * value
    return float(value)


@kernel
def playable(imagined: Imagination, depth: int, action: int) -> int:
    """Only the present mask is known. Later, an action that a state has never had may be forbidden."""
    if not imagined.has_masks or depth == 0:
        return action
    mdp = imagined.mdp
    state = state_at(mdp, imagined.past.rows, imagined.now + depth, False)
    if pair_of(mdp, state, action) != NONE or not mdp.states[state].tried:
        return action
    return int(mdp.pairs[mdp.states[state].first].action)


@kernel
def _weigh_sights(imagined: Imagination, seeing: int, depth: int, action: int, paid: int) -> int:
    trees, contexts = imagined.trees, contexts_of(imagined.trees, seeing, imagined.past.rows)
    asked, time = sight_action(trees, action, paid), imagined.now + depth
    return weigh(trees.forest, trees.hypotheses[seeing], contexts, time, asked, imagined.levels)


@kernel
def _from_base(words: Words, seen_weight: float, lowest: int, end: int, rng: Rng) -> int:
    """An earlier one, or else any from `lowest` to `end`."""
    if rng.random() * (seen_weight * words.total + 1) < 1:
        return lowest + rng.integers(end - lowest)
    symbol, place = 0, int(rng.random() * words.total)
    while place >= words.counts[symbol]:
        symbol, place = symbol + 1, place - words.counts[symbol]
    return int(words.values[symbol])
