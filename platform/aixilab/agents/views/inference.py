"""Keeps the rows of an agent's past, the memories in them, and the views that read them."""

from collections.abc import Sequence

import numpy as np

from aixilab.agents.experience import Experience
from aixilab.agents.views.hypotheses import Hypotheses, Ranking, TreePrior
from aixilab.agents.views.memories import Memory, described
from aixilab.agents.views.outline import outline_of
from aixilab.agents.views.rows import (
    ACTION,
    FIRST_MEMORY,
    FIRST_PART,
    MOST_MEMORIES,
    OBSERVATION,
    REWARD,
    UNSEEN,
    column_of,
    enlarged,
    new_past,
    write_row,
    write_rows,
)
from aixilab.agents.views.screening import Found, find_memories
from aixilab.agents.views.views import MOST_HELD, Place, View, memory_views, with_memory
from aixilab.foundation.work import Runner
from aixilab.machines.contexts.reading import AGE

_LETTERS = {OBSERVATION: "o", REWARD: "r", ACTION: "a"}


class Inference:
    def __init__(self, experience: Experience, prior: TreePrior, views: Sequence[View]) -> None:
        self._experience, self._prior = experience, prior
        self.past, self._written, self._learnt_until = new_past(experience.spaces.parts), 0, 0
        self._memories: dict[int, Found] = {}
        """By column."""
        self._start_afresh(views)

    def follow(self) -> None:
        """Write the rows of the latest cycles."""
        experience = self._experience
        if experience.count >= len(self.past.rows):
            self.past = enlarged(self.past)
        if experience.cycles[experience.count - 1]["learnt"]:
            self._learnt_until = experience.count
        if self._binnings != experience.binnings:
            self._start_afresh(self.hypotheses.views)
        write_rows(self.past, experience.cycles, self._written, experience.count)
        self._written = experience.count

    def ranking(self) -> Ranking:
        """In the light of all that has been learnt."""
        self.hypotheses.catch_up(self._experience, self.past.rows, self._learnt_until)
        return self.hypotheses.ranking()

    def reads_percepts(self, view: View) -> bool:
        """Whether its memories, or what it reads beside them, depend on more than the agent's actions."""
        columns = {column for _, column in view.places if column not in self._memories}
        for memory in (self._memories[column].memory for column in view.memories):
            columns |= {memory.source, memory.watched}
        return bool(view.memories and columns - {AGE, ACTION})

    def outline(self) -> int:
        """The hypothesis of the present outline."""
        number = self.hypotheses.add(outline_of(self.past.rows, self._experience.lived))
        self.ranking()
        return number

    def drop_delays(self) -> None:
        """They are for environments with no episodes."""
        self.hypotheses.keep([not view.delay for view in self.hypotheses.views])

    def seek_memories(self, planned_in: View, most_bits: float, depth: int, runner: Runner) -> bool:
        """Whether any was found. The rows hold the states of the view `planned_in`."""
        lived, in_use = self._experience.lived, planned_in.memories
        state_bits = sum(self._memories[column].bits for column in in_use)
        best = find_memories(self.past.rows, lived, most_bits, state_bits, depth > 0, runner)
        for found in best:
            column = self._column_for(found, in_use)
            in_use, columns = [*in_use, column], [column]
            has_room = len(planned_in.memories) < MOST_HELD and column not in planned_in.memories
            if found.adds_to_state and has_room:
                self.hypotheses.add(with_memory(planned_in, column, found.bits))
                columns += planned_in.memories
            for chosen in ([column], columns):
                bits = sum(self._memories[each].bits for each in chosen)
                for view in memory_views(chosen, bits, depth):
                    self.hypotheses.add(view)
        return bool(best)

    def text(self, number: int) -> str:
        depths = self.hypotheses.depths(number, self.past.rows, self._learnt_until)
        return self.hypotheses.views[number].text(int(depths.max(initial=0)), self._name_of_place)

    def _start_afresh(self, views: Sequence[View]) -> None:
        self.hypotheses = Hypotheses(self._prior, self._experience.spaces.actions)
        self._binnings = self._experience.binnings
        for view in views:
            self.hypotheses.add(view)
        self._rewrite()

    def _rewrite(self) -> None:
        first = self._experience.first_observation
        write_row(self.past, 0, 0, UNSEEN if first is None else first, 0, True)
        write_rows(self.past, self._experience.cycles, 0, self._written)

    def _column_for(self, found: Found, in_use: list[int]) -> int:
        """Its own, a free one, or that of the memory whose views are the least likely."""
        for column, known in self._memories.items():
            if known.memory == found.memory:
                return column
        column = column_of(len(self._memories))
        if len(self._memories) == MOST_MEMORIES:
            views, order = self.hypotheses.views, self.ranking().rewarding
            best_first = [*in_use, *(each for number in order for each in views[number].memories)]
            column = [*dict.fromkeys([*best_first, *self._memories])][-1]
            self.hypotheses.keep([column not in view.memories for view in views])
        self._memories[column] = found
        self.past.memories[(column - FIRST_MEMORY) // 2] = tuple(found.memory)
        self._rewrite()
        return column

    def _name_of_place(self, place: Place) -> str:
        lag, column = place
        if column in self._memories:
            memory: Memory = self._memories[column].memory
            return described(memory, _name_of_column, self._value_of)
        return f"{_name_of_column(column)}[t-{lag + 1}]"

    def _value_of(self, column: int, symbol: int) -> str:
        if column == REWARD:
            return f"{np.take(self._experience.reward_values(), symbol - 1, mode='clip'):g}"
        return str(symbol - 1)


def _name_of_column(column: int) -> str:
    return _LETTERS.get(column, f"part {column - FIRST_PART + 1} of o")
