"""Where the moves of an MDP can lead, whatever their chances and rewards."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from aixilab.domains.tabular import Table
from aixilab.foundation.arrays import Integers

Flags = NDArray[np.bool_]

UNREACHABLE = np.iinfo(np.int64).max


class MoveGraph:
    """Flags are by state, or by state and move."""

    def __init__(self, table: Table) -> None:
        states, moves, _ = table.successors.shape
        self.legal: Flags = np.arange(moves) < table.move_counts[:, None]
        self.terminal: Flags = table.move_counts == 0
        self._successors, self._possible = table.successors, table.probabilities > 0
        self._sources: list[list[tuple[int, int]]] = [[] for _ in range(states)]
        origins, by_moves, _ = np.nonzero(self._possible)
        targets = table.successors[self._possible]
        for state, move, target in zip(
            origins.tolist(), by_moves.tolist(), targets.tolist(), strict=True
        ):
            self._sources[target].append((state, move))

    def distances(self, goals: Flags, allowed: Flags) -> Integers:
        """The fewest allowed moves in which each state can, with luck, reach a goal."""
        distances, is_allowed = np.where(goals, 0, UNREACHABLE).tolist(), allowed.tolist()
        queue = deque(np.flatnonzero(goals).tolist())
        while queue:
            reached = queue.popleft()
            for state, move in self._sources[reached]:
                if is_allowed[state][move] and distances[state] == UNREACHABLE:
                    distances[state] = distances[reached] + 1
                    queue.append(state)
        return np.array(distances)

    def approaching(self, distances: Integers) -> Flags:
        """The moves that may lead to a state of a smaller distance."""
        nearer = distances[self._successors] < distances[:, None, None]
        return np.asarray((nearer & self._possible).any(axis=2))

    def endless(self, allowed: Flags) -> Flags:
        """The states from which allowed moves can keep play going for ever, whatever chance does."""
        is_left, counts = allowed.tolist(), allowed.sum(axis=1).tolist()
        dead_ends = [state for state, count in enumerate(counts) if not count]
        for dead_end in dead_ends:
            for state, move in self._sources[dead_end]:
                if is_left[state][move]:
                    is_left[state][move] = False
                    counts[state] -= 1
                    if not counts[state]:
                        dead_ends.append(state)
        return np.array(counts) > 0
