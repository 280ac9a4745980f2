"""UCT and its relatives: the settings that make `run_episodes` one planner or another."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

from aixilab.domains.interface import PresetName, Problem, Traits
from aixilab.foundation.conversion import OwnFunction
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import power
from aixilab.foundation.subclasses import overrides
from aixilab.planning.interface import Effort, MergeRule, SamplingPlanner, Search
from aixilab.planning.mcts.halving import HalvingSearch
from aixilab.planning.mcts.policy import (
    AT_END,
    AT_NEW_NODE,
    BELOW_ROOT,
    BOLTZMANN,
    BY_VISITS,
    DEPTH_DECAY,
    OWN,
    PUCT,
    UCB1,
    UNIFORM,
    Policy,
)
from aixilab.planning.mcts.search import TreeSearch, check_tree_limits
from aixilab.planning.mcts.user_selection import EdgeView, NodeView, UserSelection
from aixilab.planning.planners.presets import PRESETS, Leaf, Selection, Stop
from aixilab.planning.tree.memory import DEFAULT_MEMORY_MB

Backup = Literal["mean", "bellman"]

_SELECTIONS = {
    "ucb1": UCB1,
    "depth": DEPTH_DECAY,
    "puct": PUCT,
    "boltzmann": BOLTZMANN,
    "uniform": UNIFORM,
}
_STOPS = {"new_node": AT_NEW_NODE, "end": AT_END, "visits": BY_VISITS, "root": BELOW_ROOT}

_NEGLIGIBLE = 1e-3
_MOST_PARTS = 4096


@dataclass(frozen=True, kw_only=True)
class UCT(SamplingPlanner):
    """Rollout-based planning (Kocsis and Szepesvari 2006).

    A setting that is not given is the `preset`'s, and the preset is by default the domain's.
    """

    name: ClassVar[str] = "uct"
    behaviour_version: ClassVar[int] = 2

    preset: PresetName | None = None
    """The defaults of the keys that are not given; by default, the domain's preset."""
    selection: Selection | OwnFunction | None = None
    """The rule by which a node chooses its move."""
    exploration: float | None = None
    """Multiplies the bias, or is the temperature, in units of the domain's scale of returns."""
    stop: Stop | None = None
    """An episode leaves the tree at the first new node, never, with chance 1/N, or at once."""
    patience: int = 1
    """A node counts as new for this many arrivals, or the chance to stop is patience/N."""
    leaf: Leaf | None = None
    """What values the state in which an episode leaves the tree."""
    rollout: Literal["domain", "uniform"] = "domain"
    """Rollouts follow the domain's own policy if it has one, or are uniform in any case."""
    rave: float = 0.0
    """RAVE: the visits at which a move's own mean counts as much as its all-moves-as-first mean."""
    halving: bool = False
    """Sequential halving chooses the moves at the root."""
    backup: Backup = "mean"
    """A node's value is its mean return, or that of its best move."""
    transpositions: bool | None = None
    """Paths to the same state share statistics; by default, where there is chance."""
    by_depth: bool = True
    """Transpositions share statistics only at equal depths."""
    solver: bool = False
    """Prove wins and losses (MCTS-Solver)."""
    horizon: int = 1000
    """An episode is cut after this many moves."""
    discount: float | None = None
    """What a reward is worth for each move that it lies ahead; by default the domain's."""
    memory_mb: float = DEFAULT_MEMORY_MB
    """For each tree. A full tree stops growing, and the search goes on."""
    reuse: bool = False
    """In a match, keep the subtree of the moves played."""
    share_every: int | None = None
    """Trees pool their root statistics each time that each has spent this much more."""
    parallel: Literal["independent", "split"] = "independent"
    """The `trees` are grown apart and merged at the root, or are the parts of one tree."""
    rounds: int = 48
    """A round of a split search spends at most the budget divided by this."""
    system_math: bool = False
    """Take log and exp from the processor, as older stored runs did: rounding can turn a tie."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("exploration", self.exploration, 1e-9 if self.selection == "boltzmann" else 0)
        check_range("patience", self.patience, 1, 10**9)
        check_tree_limits(self.horizon, self.memory_mb)
        check_range("discount", self.discount, 0, 1)
        check_range("share_every", self.share_every, 1)
        if self.share_every and (self.backup == "bellman" or self.reuse):
            raise InputError("share_every pools mean returns: it needs backup=mean, reuse=false")
        check_range("rave", self.rave, 0)
        if self.rave and self.selection in ("uniform", "boltzmann"):
            raise InputError(f"rave needs a selection by upper bounds, and not {self.selection}")
        if self.halving and (self.share_every or self.reuse):
            raise InputError(
                "halving plans one whole budget: it needs share_every=null, reuse=false"
            )
        check_range("rounds", self.rounds, 1, 10**6)
        if self.parallel == "split":
            self._check_split()
        if self.has_own_selection:
            self._check_own_selection()

    def _check_own_selection(self) -> None:
        for key in ("rave", "share_every"):
            if getattr(self, key):
                raise InputError(f"{key} cannot be combined with a selection of your own")
        if self.parallel == "split" and self._reads(EdgeView, "variance"):
            raise InputError(
                f"parallel=split keeps no variance, which {self.selection} reads; "
                "use parallel=independent"
            )

    @property
    def has_own_selection(self) -> bool:
        return self.selection is not None and self.selection not in _SELECTIONS

    @property
    def own_selection(self) -> UserSelection | None:
        """Once it has been loaded."""
        return self.selection if isinstance(self.selection, UserSelection) else None

    def _reads(self, view: type[NodeView | EdgeView], field: str) -> bool:
        return self.own_selection is not None and self.own_selection.reads(view, field)

    def _check_split(self) -> None:
        check_range("trees", self.trees, 1, _MOST_PARTS)
        check_range("horizon", self.horizon, 2)
        for key in ("share_every", "reuse", "rave", "halving"):
            if getattr(self, key):
                raise InputError(
                    f"parallel=split cannot be combined with {key}; use parallel=independent"
                )
        if self.stop == "root":
            raise InputError("parallel=split shares out a tree, and this planner grows none")
        if overrides(self, "start"):
            raise InputError(
                f"parallel=split would ignore {type(self).__name__}.start; use parallel=independent"
            )

    @classmethod
    def overridable(cls) -> set[str]:
        methods = super().overridable()
        return methods if "choose" in methods else methods | {"for_domain", "policy"}

    @property
    def is_anytime(self) -> bool:
        return not self.halving and self.parallel != "split"

    def for_domain(self, traits: Traits) -> Self:
        preset = self.preset or traits.preset
        defaults: dict[str, Any] = PRESETS[preset]._asdict()
        defaults |= {
            "preset": preset,
            "transpositions": traits.stochastic,
            "discount": traits.discount,
        }
        unset = {name: value for name, value in defaults.items() if getattr(self, name) is None}
        return replace(self, **unset) if unset else self

    def suited_to(self, problem: Problem) -> Self:
        traits = problem.traits
        suited = self.for_domain(traits)
        if suited.solver and traits.stochastic:
            raise InputError("planner.solver needs a domain without chance")
        if suited.leaf == "evaluate" and not traits.has_evaluation:
            raise InputError("planner.leaf=evaluate needs a domain with an evaluation")
        if suited.selection == "depth" and problem.domain.moves_left(problem) is None:
            raise InputError("planner.selection=depth needs a domain that knows its moves left")
        return suited

    def start(self, problem: Problem, seed: int) -> Search:
        search = HalvingSearch if self.halving else TreeSearch
        return search(problem, self.policy(problem), seed, self.memory_mb, self.own_selection)

    def warnings(self, problem: Problem, effort: Effort) -> list[str]:
        found, discount = [], self.policy(problem).discount
        # Beyond the horizon, an evaluation stands in for the rest, and a discount may leave none.
        matters = not problem.traits.has_evaluation and power(discount, self.horizon) > _NEGLIGIBLE
        if effort.cut_short and matters:
            found.append(
                f"{effort.cut_short:,} of {effort.iterations:,} episodes were cut at "
                f"planner.horizon={self.horizon} moves, and scored as if play ended there; raise it"
            )
        if effort.unplayed > effort.iterations:
            found.append(
                f"{effort.unplayed:,} visits repeat lines of play whose end was known; "
                "they count toward the budget, but were not simulated"
            )
        usual = PRESETS[self.preset or problem.traits.preset].exploration
        is_unread = self.own_selection and not self._reads(NodeView, "exploration")
        if is_unread and self.exploration not in (None, usual):
            found.append(
                f"{self.selection} does not read node.exploration, so that key has no effect"
            )
        if effort.full_trees:
            found.append(f"a tree filled planner.memory_mb={self.memory_mb:g}, and stopped growing")
        return found

    def policy(self, problem: Problem) -> Policy:
        suited = self.suited_to(problem)
        assert suited.exploration is not None and suited.discount is not None
        worst, best = problem.traits.return_range or (-math.inf, math.inf)
        return Policy(
            selection=OWN if self.own_selection else _SELECTIONS[str(suited.selection)],
            exploration=float(suited.exploration),
            episode_length=problem.domain.moves_left(problem) or 0,
            stop=_STOPS[str(suited.stop)],
            patience=suited.patience,
            horizon=suited.horizon,
            discount=float(suited.discount),
            evaluates=suited.leaf == "evaluate",
            own_rollouts=suited.rollout == "domain",
            rave=float(suited.rave),
            bellman=suited.backup == "bellman",
            solver=suited.solver,
            has_outcomes=problem.traits.players == 2 or suited.discount == 1,
            best_return=float(best),
            worst_return=float(worst),
            stochastic=problem.traits.stochastic,
            transpositions=bool(suited.transpositions),
            by_depth=suited.by_depth,
            system_math=suited.system_math,
            keeps_priors=suited.selection == "puct" or self._reads(EdgeView, "prior"),
            keeps_variance=self._reads(EdgeView, "variance"),
        )


@dataclass(frozen=True, kw_only=True)
class MonteCarlo(UCT):
    """MC: moves are sampled uniformly, and the best average wins. No tree is needed."""

    name: ClassVar[str] = "mc"

    selection: Selection | OwnFunction | None = "uniform"
    stop: Stop | None = "root"
    merge: MergeRule | None = "value"


@dataclass(frozen=True, kw_only=True)
class MinimaxMonteCarlo(UCT):
    """MMMC: moves are sampled uniformly, and values are backed up by minimax."""

    name: ClassVar[str] = "mmmc"

    selection: Selection | OwnFunction | None = "uniform"
    backup: Backup = "bellman"
    merge: MergeRule | None = "value"
