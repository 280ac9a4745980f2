"""One learner that serves several members of a mixture, so that each symbol is learnt once."""

from collections.abc import Sequence

import numpy as np

from aixilab.induction.learner import Explanation, Forecast, Learner, Trace


class Follower(Learner):
    """Repeats what a `Leader` has made of the same symbols.

    It takes them in after the leader, and only when it has caught up can it say more than a trace.
    """

    def __init__(self, learner: Learner, traces: list[Trace]) -> None:
        self._learner, self._traces = learner, traces

    @property
    def log2_mass(self) -> float:
        return self._learner.log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        rows = np.concatenate([np.zeros((2, 0)), *self._traces], axis=1)
        if rows.shape[1] != len(symbols):
            raise ValueError(f"the leader has read {rows.shape[1]} symbols, not {len(symbols)}")
        self._traces.clear()
        return Trace(*rows)

    def forecast(self) -> Forecast:
        return self._learner.forecast()

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return self._learner.explanations(first_index)


class Leader(Follower):
    """Behaves as `learner`, and keeps its traces for the `follower`."""

    def __init__(self, learner: Learner) -> None:
        super().__init__(learner, [])
        self.follower = Follower(learner, self._traces)

    def extend(self, symbols: Sequence[int]) -> Trace:
        self._traces.append(trace := self._learner.extend(symbols))
        return trace
