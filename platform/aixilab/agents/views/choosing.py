"""Which states to plan over: those of the likeliest view, unless they would mislead a plan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aixilab.agents.experience import Experience
from aixilab.agents.states.mdp import MDP, PAIRS, build_mdp, is_thinly_known
from aixilab.agents.states.steering import is_steered
from aixilab.agents.views.inference import Inference
from aixilab.agents.views.views import View
from aixilab.machines.contexts.reading import Symbols

_CLEAR_SAVING = 2 / 3
"""Memories multiply the states to be explored, so they must cut the rewards' bits to this share."""


class States(NamedTuple):
    view: View
    depths: Symbols
    """By cycle: how many of its levels make the state."""
    mdp: MDP
    is_outline: bool = False


class StateChooser(NamedTuple):
    """Each choice counts all cycles again, and leaves its states in the rows of the past."""

    experience: Experience
    inference: Inference
    most_learnt: int
    """The cycles that an MDP has room for."""

    def likeliest(self) -> States:
        """Whatever predicts the observations is presumed to matter, as a reward may lie beyond those
        seen so far. So a blind view serves only if it traces rewards to a delay or a memory.
        """
        ranking, inference = self.inference.ranking(), self.inference
        rewarding, seeing = int(ranking.rewarding[0]), int(ranking.seeing[0])
        view = inference.hypotheses.views[rewarding]
        if view.sees or not view.reaches_back:
            return self.of_hypothesis(seeing)
        states = self.of_hypothesis(rewarding)
        depends_on_percepts = inference.reads_percepts(view) or self.experience.starts.total
        if not depends_on_percepts or not self.is_steered():
            return states
        masses = inference.hypotheses.trees.hypotheses["log2_reward_mass"]
        if masses[rewarding] - view.bits < _CLEAR_SAVING * masses[seeing]:
            return self.of_hypothesis(seeing)
        # A plan must bring about what these memories read, which only a view that sees can foretell.
        sight = inference.hypotheses.views[seeing]
        held = tuple((0, each) for each in view.memories if each not in sight.memories)
        return self._of(
            replace(sight, places=held + sight.places), self._depths(seeing) + len(held)
        )

    def or_outline(self, states: States) -> States:
        if not is_thinly_known(states.mdp, self.experience.learnt):
            return states
        outline = self.of_hypothesis(self.inference.outline())
        while is_thinly_known(outline.mdp, self.experience.learnt) and outline.depths.max() > 1:
            outline = self._of(outline.view, np.minimum(outline.depths, outline.depths.max() - 1))
        if 2 * outline.mdp.used[PAIRS] < states.mdp.used[PAIRS]:
            return outline._replace(is_outline=True)
        return self._of(states.view, states.depths)

    def is_steered(self) -> bool:
        """Of the last choice."""
        return is_steered(self.experience.lived, self.inference.past.rows)

    def unsteered(self, states: States) -> States:
        return self._of(states.view, states.depths, is_steered=False)

    def of_hypothesis(self, number: int) -> States:
        return self._of(self.inference.hypotheses.views[number], self._depths(number))

    def _depths(self, number: int) -> Symbols:
        return self.inference.hypotheses.depths(
            number, self.inference.past.rows, self.experience.count
        )

    def _of(self, view: View, depths: Symbols, is_steered: bool = True) -> States:
        cycles, rows = self.experience.cycles, self.inference.past.rows
        return States(
            view, depths, build_mdp(cycles, rows, view, depths, self.most_learnt, is_steered)
        )
