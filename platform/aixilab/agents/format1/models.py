"""What an agent believes: a Bayesian mixture of environments, given its own actions."""

import itertools
import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from aixilab.agents.environments.interface import Environment, Percept, Spaces
from aixilab.agents.format1 import context_trees, programs
from aixilab.agents.format1.history import ACTION, OBSERVATION, PAST, REWARD, History, Symbols
from aixilab.agents.format1.imagination import Imagined, Posterior
from aixilab.agents.format1.leaf_draws import Scratch
from aixilab.agents.interface import Cycle, Model, ModelSettings
from aixilab.agents.outlook import Outlook
from aixilab.foundation.arrays import Floats
from aixilab.foundation.errors import check_range
from aixilab.foundation.portable_math import exp2
from aixilab.foundation.work import INLINE, Runner, listening

_FIRST_NODES = 512
_PROGRAMS_WORTH_SENDING = 50_000
_SHOWN = 5


@dataclass(frozen=True, kw_only=True)
class UniversalModel(ModelSettings):
    """For the reward and for the observation alike, one bit picks a program or the context trees."""

    name: ClassVar[str] = "universal"
    tree_bits: ClassVar[int] = 1

    max_length: int = 22
    """Of programs, in bits."""
    depth: int = 24
    """Of contexts, in symbols: three to a cycle."""
    pseudocount: float = 0.25
    """Over all symbols together."""
    seen_weight: float = 1.0
    """How much a new context favours each symbol that has occurred elsewhere; all others share 1."""
    memory_mb: float = 500.0
    """Full trees gain no nodes, and go on counting in those that they have."""

    def __post_init__(self) -> None:
        check_range("max_length", self.max_length, 0, programs.MAX_LENGTH)
        check_range("depth", self.depth, 0, PAST - 3)
        check_range("pseudocount", self.pseudocount, 1e-3, 1e12)
        check_range("seen_weight", self.seen_weight, 0, 1e6)
        check_range("memory_mb", self.memory_mb, 0.05, 50_000)

    def start(self, environment: Environment) -> "MixtureModel":
        return MixtureModel(self, environment.spaces)


@dataclass(frozen=True, kw_only=True)
class CTWModel(UniversalModel):
    name: ClassVar[str] = "ctw"

    max_length: int = 0


@dataclass(frozen=True, kw_only=True)
class ProgramsModel(UniversalModel):
    """The trees shrink to pure noise with a tiny prior, which is left when no program is."""

    name: ClassVar[str] = "programs"
    tree_bits: ClassVar[int] = 40

    depth: int = 0
    pseudocount: float = 1e12
    seen_weight: float = 0.0


class MixtureModel(Model):
    def __init__(self, settings: UniversalModel, spaces: Spaces) -> None:
        self._settings, self._spaces = settings, spaces
        self._fitter = spaces.grid_fitter()
        self._rewards, self._learnt = array("d"), bytearray()
        self._start_afresh()

    @property
    def reward_range(self) -> tuple[float, float]:
        return self._grid.low, self._grid.high

    @property
    def percept_count(self) -> int:
        return self._spaces.observations * self._grid.size

    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, runner: Runner = INLINE
    ) -> None:
        """A reward that needs another grid makes the model learn its history again, on that."""
        for _, _, reward in cycles if learning else ():
            self._fitter.take(reward)
        if self._fitter.grid != self._grid:
            self._learn_again(runner)
        self._rewards.extend(reward for _, _, reward in cycles)
        self._learnt.extend([learning] * len(cycles))
        self._take_in(cycles, learning, runner)

    def _learn_again(self, runner: Runner) -> None:
        symbols = self._history.symbols[PAST : self._history.end].tolist()
        cycles = zip(symbols[ACTION::3], symbols[OBSERVATION::3], self._rewards, strict=True)
        self._start_afresh()
        for learnt, stretch in itertools.groupby(self._learnt):
            self._take_in([next(cycles) for _ in stretch], bool(learnt), runner)

    def _start_afresh(self) -> None:
        settings, spaces = self._settings, self._spaces
        self._grid = grid = self._fitter.grid
        lowest = round(grid.low / grid.step)
        self._scales = programs.Scales(spaces.observations, grid.size, lowest)
        self._history = History(blank_reward=min(max(-lowest, 0), grid.size - 1))
        sizes = (spaces.actions, grid.size, spaces.observations)
        self._most_nodes = int(settings.memory_mb * 1e6) // context_trees.BYTES_A_NODE
        prior = context_trees.TreePrior(
            settings.depth, float(settings.pseudocount), float(settings.seen_weight)
        )
        self.trees = context_trees.new_trees(sizes, prior, _FIRST_NODES)
        self.log2_tree_masses = np.zeros(3)
        kinds = [kind for kind in (REWARD, OBSERVATION) if sizes[kind] > 1]
        self._shards = [
            shard for kind in kinds for shard in programs.all_shards(kind, settings.max_length)
        ]
        self._path = np.zeros(settings.depth + 1, dtype=np.int32)
        self._weighed: tuple[programs.Code, Floats, list[int]] | None = None

    def _take_in(self, cycles: Sequence[Cycle], learning: bool, runner: Runner) -> None:
        history = self._history
        start = self._history.end
        to_symbol = self._grid.symbol
        symbols = [(action, to_symbol(reward), seen) for action, seen, reward in cycles]
        history.append(np.array(symbols, np.int32).ravel())
        if learning:
            self._grow_trees(start)
        if learning and self._shards:
            self._rule_out_programs(start, runner)

    def percepts(self, action: int) -> dict[Percept, float]:
        context, found = self._history.recent(3), {}
        context[PAST] = action
        for reward, reward_chance in enumerate(self._chances(context, PAST + REWARD)):
            context[PAST + REWARD] = reward
            for seen, chance in enumerate(self._chances(context, PAST + OBSERVATION)):
                found[seen, self._grid.value(reward)] = reward_chance * chance
        return found

    def simulator(self, outlook: Outlook) -> Imagined:
        code, weights, (*_, rewards_end, end) = self._posterior()
        posterior = Posterior(
            trees=context_trees.without_spare_room(self.trees),
            history=self._history.symbols[: self._history.end],
            programs=code,
            thresholds=np.concatenate(
                [weights[:rewards_end].cumsum(), weights[rewards_end:].cumsum()]
            ),
            first_program=(0, 0, rewards_end, end),
            scales=self._scales,
            cycle=(self._history.end - PAST) // 3,
            lowest_reward=float(self._grid.low),
            reward_step=float(self._grid.step),
        )
        room = 3 * outlook.horizon
        scratch = Scratch(
            symbols=self._history.recent(room),
            leaves=np.zeros(room, np.int64),
            novel=np.zeros(room, np.bool_),
            stack=np.zeros(programs.MOST_TOKENS, np.int64),
        )
        return Imagined(outlook, posterior, scratch)

    def explanations(self) -> list[tuple[str, float]]:
        code, weights, first = self._posterior()
        found = []
        for kind, name in ((REWARD, "r"), (OBSERVATION, "o")):
            if self.trees.sizes[kind] == 1:
                continue
            rows = range(first[kind], first[kind + 1])
            listed = [
                (programs.formula(code[row], kind, self._grid.step), float(weights[row]))
                for row in rows[:_SHOWN]
            ]
            rest = "context trees" if self._settings.depth else "noise"
            listed.append((f"{name}[t] from {rest}", max(1 - float(weights[rows].sum()), 0.0)))
            found += sorted(listed, key=lambda pair: -pair[1])[:_SHOWN]
        return found

    def _rule_out_programs(self, start: int, runner: Runner) -> None:
        if sum(len(shard.alive) for shard in self._shards) <= _PROGRAMS_WORTH_SENDING:
            runner = INLINE
        news = self._history.symbols[start - PAST : self._history.end]
        test = partial(programs.survivors, self._scales, news, (start - PAST) // 3)
        with listening(None):
            self._shards = [shard for shard in runner.map(test, self._shards) if len(shard.alive)]
        self._weighed = None

    def _grow_trees(self, start: int) -> None:
        history = self._history
        while start < history.end:
            room = len(self.trees.nodes)
            start = context_trees.learn(
                self.trees,
                history.symbols,
                start,
                history.end,
                room < self._most_nodes,
                self._path,
                self.log2_tree_masses,
            )
            if start < history.end:
                self.trees = context_trees.enlarged(
                    self.trees, min(3 * room // 2, self._most_nodes)
                )

    def _posterior(self) -> tuple[programs.Code, Floats, list[int]]:
        """The live programs, the shortest first; their posteriors; and where each kind starts."""
        if self._weighed is None:
            codes, weights, first = [programs.programs_of(0)], [np.zeros(0)], [0, 0]
            for kind in (REWARD, OBSERVATION):
                shards = [shard for shard in self._shards if shard.kind == kind]
                total = math.fsum(len(shard.alive) * 2.0 ** -(shard.length + 1) for shard in shards)
                total += exp2(self.log2_tree_masses[kind] - self._settings.tree_bits)
                codes += [programs.programs_of(shard.length)[shard.alive] for shard in shards]
                weights += [
                    np.full(len(shard.alive), 2.0 ** -(shard.length + 1) / total)
                    for shard in shards
                ]
                first.append(sum(map(len, codes)))
            self._weighed = np.concatenate(codes), np.concatenate(weights), first
        return self._weighed

    def _chances(self, context: Symbols, position: int) -> list[float]:
        kind, (code, weights, first) = position % 3, self._posterior()
        rows = slice(first[kind], first[kind + 1])
        chances = np.zeros(self.trees.sizes[kind])
        context_trees.distribution(self.trees, self._history.symbols, context, position, chances)
        chances *= max(1 - weights[rows].sum(), 0.0)
        cycle = (self._history.end - PAST) // 3
        stack = np.zeros(programs.MOST_TOKENS, np.int64)
        programs.add_votes(
            code[rows], weights[rows], self._scales, context, position, cycle, stack, chances
        )
        return list(chances.tolist())
