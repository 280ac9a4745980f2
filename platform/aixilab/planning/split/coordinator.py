"""The rounds of a split search, and how large each is."""

import math
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from aixilab.domains.interface import Problem
from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import work_clock
from aixilab.foundation.randomness import derive_seed, seeded
from aixilab.foundation.work import Runner, Team, report_progress
from aixilab.planning.interface import MAX_BUDGET, UNLIMITED, Budget, Effort
from aixilab.planning.mcts.search import TreeSearch
from aixilab.planning.planners.uct import UCT
from aixilab.planning.split.assigning import assign
from aixilab.planning.split.dealing import HOLDING, Round, deal, new_round
from aixilab.planning.split.gathering import gather, promote
from aixilab.planning.split.messages import (
    CHUNK,
    REPORT,
    SLOT,
    Answer,
    Order,
    Request,
    spans,
    unpacked,
)
from aixilab.planning.split.parts import Part

_CHUNKS_FOR_A_PART = 32
_LEAST_CHUNKS_WITH_CHANCE = 512
"""The top's chance is drawn once for each chunk."""
_SUBTREES_FOR_A_PART = 2
"""A subtree's root joins the top when it has one part's episodes divided by this."""
_MOST_EPISODES_FOR_A_PART = 250_000
_LEAST_ROUND_SECONDS, _LEAST_ROUNDS, _HASTE = 0.06, 10, 4
"""Under a budget of time, short rounds would spend it on messages, so they also grow faster."""
_PARCEL_DETAIL = 256
"""A parcel holds the nodes that have one part's episodes of a round, divided by this."""


def split_search(
    problem: Problem, planner: UCT, budget: Budget, seed: int, runner: Runner
) -> TreeSearch:
    """The top of the tree, once the budget is spent."""
    start = partial(_start_part, problem, planner, seed)
    with closing(runner.team(start, planner.trees)) as team, problem.domain.blamed():
        top = Coordinator(problem, planner, derive_seed(seed, "top"), team)
        top.spend(budget, planner.rounds)
    return top


def _start_part(problem: Problem, planner: UCT, seed: int, number: int) -> Part:
    return Part(problem, planner, derive_seed(seed, "part", number))


class Coordinator(TreeSearch):
    def __init__(self, problem: Problem, planner: UCT, seed: int, team: Team) -> None:
        super().__init__(problem, planner.recipe(problem), seed)
        self._team, self._parts, self._chance = team, planner.trees, seeded(0)
        self._holdings = np.zeros(len(self.memory.tree.nodes), dtype=HOLDING)
        self._full_parts: set[int] = set()
        self._simulated = np.zeros(2, dtype=np.int64)

    @property
    def effort(self) -> Effort:
        """What was simulated, where `spent` is what the budget was charged."""
        episodes, calls = self._simulated.tolist()
        own = replace(super().effort, iterations=episodes, simulator_calls=calls)
        return own + Effort(full_trees=len(self._full_parts), unplayed=self.spent[0] - episodes)

    def spend(self, budget: Budget, rounds: int) -> None:
        most_calls = int(budget.amount) if budget.unit == "calls" else UNLIMITED
        episodes_for_a_unit = 1.0 if budget.unit == "iterations" else math.inf
        while (used := self._used(budget)) < budget.amount and self.spent[0] < MAX_BUDGET:
            episodes, started = self.spent[0], work_clock()
            size = self._round_size(budget, rounds, episodes_for_a_unit)
            affordable = self._round(size, most_calls)
            # The first round waits for the parts to start, as a lone search does not for its tree.
            self.seconds += work_clock() - started if episodes else 0.0
            if not affordable:
                return
            if budget.unit != "iterations" and (cost := self._used(budget) - used):
                episodes_for_a_unit = (self.spent[0] - episodes) / cost
            report_progress(self._used(budget) / budget.amount)

    def _round_size(self, budget: Budget, rounds: int, episodes_for_a_unit: float) -> int:
        """Rounds double from a small one, as nothing is known at first, up to 1/`rounds` of the budget."""
        aim, left, done = budget.amount / rounds, budget.amount - self._used(budget), self.spent[0]
        most = max(done, 2 * self._parts)
        if budget.unit == "seconds":
            aim = max(aim, min(_LEAST_ROUND_SECONDS, budget.amount / _LEAST_ROUNDS))
            most *= _HASTE if done else 1
        # Calls are only foreseen and must not be passed, so the last rounds halve what is left.
        aim = min(aim, left / 2 if budget.unit == "calls" else left)
        size = min(max(aim * episodes_for_a_unit, self._parts), most)
        size = min(size, _MOST_EPISODES_FOR_A_PART * self._parts, MAX_BUDGET - done)
        return math.ceil(min(size, left) if budget.unit == "iterations" else size)

    def _used(self, budget: Budget) -> float:
        iterations, calls = self.spent
        return {"iterations": iterations, "calls": calls, "seconds": self.seconds}[budget.unit]

    def _round(self, episodes: int, most_calls: int) -> bool:
        batch = self._deal(episodes)
        tree, holdings = self.memory.tree, self._holdings
        large = (self.spent[0] + episodes) / (_SUBTREES_FOR_A_PART * self._parts)
        edges_wanted = assign(tree, holdings, batch, self._parts, large)
        parcels = self._collect_parcels(batch)
        reports, edges = self._give_orders(batch, parcels, edges_wanted)
        rules, policy = self.context.rules, self.context.policy
        with self._recipe.blamed():
            if not gather(
                rules, tree, policy, holdings, batch, reports, most_calls, self._simulated
            ):
                return False
        promote(tree, holdings, batch, edges, np.cumsum(edges_wanted) - edges_wanted)
        return True

    def _deal(self, episodes: int) -> Round:
        least = _LEAST_CHUNKS_WITH_CHANCE if self.context.policy.sharing.stochastic else 1
        batch = new_round(episodes, min(episodes, max(_CHUNKS_FOR_A_PART * self._parts, least)))
        dealt = 0
        while True:
            holdings = self._holdings
            dealt = self._call(deal, holdings, self._chance, batch, dealt)
            if dealt == len(batch.chunks):
                return batch
            self.memory.grow()
            self._holdings = np.zeros(len(self.memory.tree.nodes), dtype=HOLDING)
            self._holdings[: len(holdings)] = holdings

    def _collect_parcels(self, batch: Round) -> list[bytearray]:
        """What each part is to be sent of the subtrees that come to it. The chunks learn where it lies."""
        parcels = [bytearray() for _ in range(self._parts)]
        if not len(moving := np.flatnonzero(batch.dealt["source"])):
            return parcels
        dealt = batch.dealt[moving]
        sources, nodes = dealt["source"].tolist(), self._holdings["node"][dealt["leaf"]].tolist()
        wanted: list[dict[int, None]] = [{} for _ in parcels]
        for source, node in zip(sources, nodes, strict=True):
            wanted[source - 1][node] = None
        least_visits = batch.episodes // (_PARCEL_DETAIL * self._parts)
        sent = self._team.ask([Request([*own], least_visits) if own else None for own in wanted])
        packed = [
            dict(zip(own, its or [], strict=True)) for own, its in zip(wanted, sent, strict=True)
        ]
        starts, ends = [], []
        for source, node, part in zip(sources, nodes, dealt["part"].tolist(), strict=True):
            starts.append(len(parcels[part - 1]) // SLOT.itemsize)
            parcels[part - 1] += packed[source - 1][node]
            ends.append(len(parcels[part - 1]) // SLOT.itemsize)
        batch.chunks["parcel_start"][moving], batch.chunks["parcel_end"][moving] = starts, ends
        return parcels

    def _give_orders(
        self, batch: Round, parcels: list[bytearray], edges_wanted: Integers
    ) -> tuple[Records, Records]:
        """The parts' reports and described edges, one part after another."""
        by_part = np.argsort(batch.dealt["part"], kind="stable")
        ends = np.cumsum(np.bincount(batch.dealt["part"], minlength=self._parts + 1))
        batch.dealt["place"][by_part] = np.arange(len(by_part)) - ends[0]
        packed, (_, *by_order) = batch.chunks.take(by_part).tobytes(), spans(ends, CHUNK)
        orders = [
            Order(packed[start:end], bytes(own), wanted) if start < end else None
            for (start, end), own, wanted in zip(
                by_order, parcels, edges_wanted.tolist(), strict=True
            )
        ]
        heard = enumerate(self._team.ask(orders) if any(orders) else [])
        answers: dict[int, Answer] = {part: answer for part, answer in heard if answer}
        self._full_parts.update(part for part, answer in answers.items() if answer.is_full)
        # A chunk's mean hides how far single returns differ.
        seen = self.memory.tree.returns
        if answers and seen[0] <= seen[1]:
            seen[1] = max(seen[1], seen[0] + max(answer.span for answer in answers.values()))
        return (
            unpacked(b"".join(answer.reports for answer in answers.values()), REPORT),
            unpacked(b"".join(answer.edges for answer in answers.values()), SLOT),
        )
