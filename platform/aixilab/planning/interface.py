"""What a planner is: settings that start a search, which spends a budget and reports its root."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import ClassVar, Literal, NamedTuple, Self, TypedDict, get_args

from aixilab.domains.interface import Action, Problem, Traits
from aixilab.foundation.compiling import work_clock
from aixilab.foundation.conversion import OwnFunction
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.settings import Settings
from aixilab.foundation.work import report_progress

BudgetUnit = Literal["iterations", "calls", "seconds"]
MergeRule = Literal["value", "visits", "vote"]
ProvenOutcome = Literal["win", "loss"]

UNLIMITED = 2**62
MAX_BUDGET = 2**31 - 1
"""Visits are counted in 32 bits."""

_SLICE_SECONDS = 0.05


class Budget(NamedTuple):
    """How much a search may spend. An infinite amount asks an exact planner to finish."""

    amount: float
    unit: BudgetUnit = "iterations"


@dataclass(frozen=True)
class Effort:
    iterations: int = 0
    simulator_calls: int = 0
    seconds: float = field(default=0.0, compare=False)
    cut_short: int = 0
    """Episodes or lines of play that a limit of depth stopped before their end."""
    full_trees: int = 0
    unplayed: int = 0
    """Visits that needed no episode, as they repeat a line of play whose end is known."""
    overruns: int = 0
    """Searches that went well beyond their budget."""
    overrun_factors: float = 0.0
    """The sum over those of what each spent, as a multiple of its budget."""
    simulated_clocks: int = 0
    """Timed split searches that were charged as if each part had a core."""
    crowded: int = 0
    """Those that were not, though their parts had to share cores."""
    waiting_seconds: float = 0.0
    """Of a timed split search's seconds, those in which no part searched."""
    poor_beliefs: int = 0
    """Decisions for which the particles had all but run out."""

    def __add__(self, other: "Effort") -> "Effort":
        names = (each.name for each in fields(self))
        return Effort(*(getattr(self, name) + getattr(other, name) for name in names))


class Branch(TypedDict, total=False):
    """A move in an excerpt of a search tree."""

    action: Action
    visits: int
    value: float
    next: list["Branch"]


@dataclass(frozen=True)
class RootStatistics:
    """What one search knows of each move at the root."""

    visits: list[int]
    values: list[float | None]
    """For the side to move; None where nothing is known."""
    exact: list[bool]
    """Which values are proven, and not estimates."""
    effort: Effort
    excerpt: list[Branch] | None = None
    """Of the tree below, where that was asked for."""
    outcomes: dict[int, ProvenOutcome] = field(default_factory=dict)
    """The moves that are proven to win or to lose, for the side to move."""
    choice: int | None = None
    """The move of a search that has its own way to choose."""
    candidates: list[int] | None = None
    """The moves to choose from, where the values alone would admit worse ones."""
    resigns: bool = False
    depth: int | None = None
    """To which iterative deepening has finished its search."""
    variances: Sequence[float] = ()
    """Of each move's returns. Empty unless a user's rule reads them."""

    def is_proven(self, move: int) -> bool:
        return self.exact[move] or move in self.outcomes


class Search(ABC):
    """One search in progress. Stopping at a budget and going on changes nothing that follows."""

    def __init__(self, problem: Problem) -> None:
        if problem.is_referees:
            raise InputError("a search may not see the hidden state; give it problem.imagined()")
        if not problem.move_count:
            raise InputError("the game is over at this position, so there is no move to choose")
        self.problem = problem
        self.seconds = 0.0
        self._stride = 16

    @property
    @abstractmethod
    def spent(self) -> tuple[int, int]:
        """The iterations and simulator calls so far."""

    @abstractmethod
    def work(self, iterations: int, calls: int) -> bool:
        """Search until either total would be passed. True if more iterations would go on."""

    @abstractmethod
    def root(self) -> RootStatistics: ...

    @property
    def effort(self) -> Effort:
        return Effort(*self.spent, self.seconds)

    def root_in_full(self) -> RootStatistics:
        """With whatever takes more work to find, and only a reader needs."""
        return self.root()

    def follow(self, move: int, problem: Problem) -> bool:
        """Move the root to `problem`, which `move` led to. False if the search cannot."""
        return False

    def run_until(self, budget: Budget) -> RootStatistics:
        """Spend up to `budget` in total, in slices short enough for Ctrl-C and the clock."""
        iterations, calls = (
            int(min(budget.amount, UNLIMITED)) if budget.unit == unit else UNLIMITED
            for unit in ("iterations", "calls")
        )
        seconds = budget.amount if budget.unit == "seconds" else math.inf
        going = True
        while going and self.spent[0] < iterations and self.seconds < seconds:
            started = work_clock()
            with self.problem.domain.blamed():
                going = self.work(min(iterations, self.spent[0] + self._stride), calls)
            elapsed = work_clock() - started
            self.seconds += elapsed
            wanted = min(_SLICE_SECONDS, (seconds - self.seconds) / 2)
            self._stride = max(1, int(self._stride * min(wanted / max(elapsed, 1e-9), 16)))
            done, called = self.spent
            report_progress(max(done / iterations, called / max(calls, 1), self.seconds / seconds))
        return self.root()


@dataclass(frozen=True, kw_only=True)
class Planner(Settings):
    """A planning algorithm with its settings."""

    name: ClassVar[str]
    needs_states: ClassVar[bool] = False
    """It cannot use a simulator whose states are beliefs."""

    @classmethod
    def overridable(cls) -> set[str]:
        """A class with `choose` is a user's own planner, of which nothing else is called."""
        return {"choose"} if hasattr(cls, "choose") else {"start", "suited_to", "warnings"}

    @property
    def ends_by_itself(self) -> bool:
        """Whether a search needs no budget."""
        return False

    @property
    def tree_count(self) -> int:
        return 1

    @property
    def is_anytime(self) -> bool:
        """Whether a search passes, on its way to a budget, through what each smaller one gives."""
        return True

    @property
    def repeatable(self) -> bool:
        """Whether the seed fixes its moves, under a budget that is not a time."""
        return True

    @abstractmethod
    def start(self, problem: Problem, seed: int) -> Search: ...

    def start_within(self, problem: Problem, seed: int, budget: Budget) -> Search:
        """A search that will be run up to `budget` and no further."""
        return self.start(problem, seed)

    def for_domain(self, traits: Traits) -> Self:
        """These settings, with the defaults that hold for all of a domain's problems filled in."""
        return self

    def suited_to(self, problem: Problem) -> Self:
        """These settings with nothing left to choose. Refuses a problem that they cannot solve."""
        return self

    def warnings(self, problem: Problem, effort: Effort) -> list[str]:
        """The limits that searches of this much `effort` ran into, in words."""
        return []


@dataclass(frozen=True, kw_only=True)
class SamplingPlanner(Planner):
    """A planner whose searches differ by seed, so that several are worth merging."""

    takes_rules: ClassVar[bool] = False

    trees: int = 1
    """How many independent searches share the budget."""
    merge: MergeRule | OwnFunction | None = None
    """The move chosen has the best visit-weighted value, the most visits, or the most votes."""

    def __post_init__(self) -> None:
        check_range("trees", self.trees, 1, 100_000)
        if self.merge not in (None, *get_args(MergeRule)) and not self.takes_rules:
            raise InputError("a merge of your own needs uct, or one of its relatives")

    @property
    def tree_count(self) -> int:
        return self.trees


def require_turns(name: str, traits: Traits) -> None:
    if traits.simultaneous:
        raise InputError(f"{name} needs players who take turns; use uct")


def require_classic(name: str, traits: Traits, for_games: str = "") -> None:
    """Refuse hidden information, and more than two sides. `for_games` names a relative that can."""
    require_turns(name, traits)
    if traits.hidden:
        other = f", or determinised_{for_games}" if for_games else ""
        raise InputError(f"{name} would have to see what this domain hides; use uct{other}")
    if traits.pays_each:
        other = ", or paranoid, which takes all the others to be against it" if for_games else ""
        raise InputError(
            f"{name} needs two players of whom one pays the other, and here each of "
            f"{traits.players} has its own rewards; use uct{other}"
        )


def searched_root(
    problem: Problem, values: Sequence[float | None], proven: Sequence[float | None], effort: Effort
) -> RootStatistics:
    """Of a search that does not sample. `proven` holds the values that are sure."""
    bounds = problem.traits.return_range or (-math.inf, math.inf)
    loss, win = sorted(problem.sign * bound for bound in bounds)
    names: dict[float | None, ProvenOutcome] = {win: "win", loss: "loss"}
    return RootStatistics(
        visits=[0] * len(values),
        values=[
            guess if sure is None else sure for guess, sure in zip(values, proven, strict=True)
        ],
        exact=[sure is not None for sure in proven],
        effort=effort,
        outcomes={move: names[sure] for move, sure in enumerate(proven) if sure in names},
    )


def unvalued_leaves(problem: Problem, depth: int | None) -> list[str]:
    """The warning of a planner that stops at a `depth`, in a domain that cannot value what it finds."""
    if problem.traits.has_evaluation:
        return []
    return [
        f"the domain has no evaluation, so play that lasts beyond planner.depth={depth} counted as 0"
    ]
