"""The rounds of a split search, and how large each is."""

import math
from contextlib import closing
from functools import partial
from itertools import pairwise

import numpy as np

from aixilab.domains.interface import Problem
from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import specialise, work_clock
from aixilab.foundation.randomness import derive_seed, seeded
from aixilab.foundation.work import Runner, Team, report_progress
from aixilab.planning.interface import MAX_BUDGET, UNLIMITED, Budget, Effort
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.search import TreeSearch
from aixilab.planning.planners.uct import UCT
from aixilab.planning.split.assigning import assign
from aixilab.planning.split.dealing import HOLDING, Round, deal, new_round
from aixilab.planning.split.gathering import gather, promote
from aixilab.planning.split.messages import CHUNK, DESCRIBED_EDGE, REPORT, Answer, Order, unpacked
from aixilab.planning.split.parts import Part

_CHUNKS_FOR_A_PART = 32
_LEAST_CHUNKS_WITH_CHANCE = 512
"""The top's chance is drawn once for each chunk."""
_SUBTREES_FOR_A_PART = 4
"""A subtree's root joins the top when it has this fraction of one part's episodes."""
_MOST_EPISODES_FOR_A_PART = 250_000


def split_search(
    problem: Problem, planner: UCT, budget: Budget, seed: int, runner: Runner
) -> TreeSearch:
    """The top of the tree, once the budget is spent."""
    policy = planner.policy(problem)
    start = partial(_start_part, problem, policy, seed, planner.memory_mb)
    with closing(runner.team(start, planner.trees)) as team, problem.domain.blamed():
        top = Coordinator(
            problem, policy, derive_seed(seed, "top"), planner.memory_mb, team, planner.trees
        )
        top.spend(budget, planner.rounds)
    return top


def _start_part(problem: Problem, policy: Policy, seed: int, memory_mb: float, number: int) -> Part:
    return Part(problem, policy, derive_seed(seed, "part", number), memory_mb)


class Coordinator(TreeSearch):
    def __init__(
        self, problem: Problem, policy: Policy, seed: int, memory_mb: float, team: Team, parts: int
    ) -> None:
        super().__init__(problem, policy, seed, memory_mb)
        self._team, self._parts, self._chance = team, parts, seeded(0)
        self._holdings = np.zeros(len(self.memory.tree.nodes), dtype=HOLDING)
        self._full_parts: set[int] = set()

    @property
    def effort(self) -> Effort:
        return super().effort + Effort(full_trees=len(self._full_parts))

    def spend(self, budget: Budget, rounds: int) -> None:
        """Rounds double from a small one, as nothing is known at first, up to 1/`rounds` of the budget."""
        most_calls = int(budget.amount) if budget.unit == "calls" else UNLIMITED
        episodes_for_a_unit = 1.0 if budget.unit == "iterations" else math.inf
        while (left := budget.amount - self._used(budget)) > 0 and self.spent[0] < MAX_BUDGET:
            episodes, used, started = self.spent[0], self._used(budget), work_clock()
            # Calls are only foreseen and must not be passed, so the last rounds halve what is left.
            aim = min(budget.amount / rounds, left / 2 if budget.unit == "calls" else left)
            size = min(max(aim * episodes_for_a_unit, self._parts), max(episodes, 2 * self._parts))
            size = min(size, _MOST_EPISODES_FOR_A_PART * self._parts, MAX_BUDGET - episodes)
            affordable = self._round(
                math.ceil(min(size, left) if budget.unit == "iterations" else size), most_calls
            )
            # The first round waits for the parts to start, as a lone search does not for its tree.
            self.seconds += work_clock() - started if episodes else 0.0
            if not affordable:
                return
            if budget.unit != "iterations" and (cost := self._used(budget) - used):
                episodes_for_a_unit = (self.spent[0] - episodes) / cost
            report_progress(self._used(budget) / budget.amount)

    def _used(self, budget: Budget) -> float:
        return self.seconds if budget.unit == "seconds" else self.spent[budget.unit == "calls"]

    def _round(self, episodes: int, most_calls: int) -> bool:
        batch = self._deal(episodes)
        tree, holdings = self.memory.tree, self._holdings
        large = (self.spent[0] + episodes) / (_SUBTREES_FOR_A_PART * self._parts)
        edges_wanted = assign(tree, self.context.policy, holdings, batch, self._parts, large)
        reports, edges = self._ask(batch, edges_wanted)
        if not gather(tree, self.context, holdings, batch, reports, most_calls):
            return False
        promote(tree, holdings, batch, reports, edges, np.cumsum(edges_wanted) - edges_wanted)
        return True

    def _deal(self, episodes: int) -> Round:
        least = _LEAST_CHUNKS_WITH_CHANCE if self.context.policy.stochastic else 1
        batch = new_round(episodes, min(episodes, max(_CHUNKS_FOR_A_PART * self._parts, least)))
        simulator, state = self.problem.simulator, self.problem.state
        run, dealt = specialise(deal, simulator), 0
        while (
            dealt := run(
                self.memory.tree,
                self.context,
                self._holdings,
                simulator,
                state,
                self._chance,
                batch,
                dealt,
            )
        ) < len(batch.chunks):
            self.memory.grow()
            known, self._holdings = (
                self._holdings,
                np.zeros(len(self.memory.tree.nodes), dtype=HOLDING),
            )
            self._holdings[: len(known)] = known
        return batch

    def _ask(self, batch: Round, edges_wanted: Integers) -> tuple[Records, Records]:
        """The parts' reports and described edges, one part after another."""
        by_part = np.argsort(batch.dealt["part"], kind="stable")
        ends = np.cumsum(np.bincount(batch.dealt["part"], minlength=self._parts + 1))
        batch.dealt["place"][by_part] = np.arange(len(by_part)) - ends[0]
        packed, spans = (
            batch.chunks.take(by_part).tobytes(),
            pairwise((ends * CHUNK.itemsize).tolist()),
        )
        orders = [
            Order(packed[start:end], wanted) if start < end else None
            for (start, end), wanted in zip(spans, edges_wanted.tolist(), strict=True)
        ]
        heard = enumerate(self._team.ask(orders) if any(orders) else [])
        answers: dict[int, Answer] = {part: answer for part, answer in heard if answer}
        self._full_parts.update(part for part, answer in answers.items() if answer.is_full)
        # A chunk's mean hides how far single returns differ.
        seen = self.context.returns_seen
        if answers and seen[0] <= seen[1]:
            seen[1] = max(seen[1], seen[0] + max(answer.span for answer in answers.values()))
        return (
            unpacked(b"".join(answer.reports for answer in answers.values()), REPORT),
            unpacked(b"".join(answer.edges for answer in answers.values()), DESCRIBED_EDGE),
        )
