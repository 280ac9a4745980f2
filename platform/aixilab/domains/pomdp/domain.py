"""A .pomdp file as a domain."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np

from aixilab.domains.hidden.filtering import MOST_PARTICLES, Event
from aixilab.domains.hidden.problem import HiddenProblem
from aixilab.domains.interface import Domain, Problem, Traits
from aixilab.domains.pomdp.beliefs import ROOT, OverBeliefs
from aixilab.domains.pomdp.points import plan_values
from aixilab.domains.pomdp.reading import read_model
from aixilab.domains.pomdp.states import NOT_YET, OverStates, Situation
from aixilab.domains.pomdp.table import Model, pick, updated
from aixilab.foundation.arrays import Floats
from aixilab.foundation.cache import Entry, source_hash
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.randomness import Rng, derive_seed, seeded

_STATES_SHOWN = 8


@dataclass(frozen=True, kw_only=True)
class POMDP(Domain):
    """A partly observable decision process, from a file in Cassandra's format."""

    name: ClassVar[str] = "pomdp"

    file: str = ""
    """The .pomdp file."""
    belief: Literal["exact", "particles"] = "exact"
    """A search walks through exact beliefs, or through states drawn from particles as in POMCP."""
    particles: int = 1000
    """How many a belief of that kind keeps."""
    effort: float = 1.0
    """For the evaluation of exact beliefs. 1 is a few seconds; with 0 it repeats the best action."""

    def __post_init__(self) -> None:
        check_range("particles", self.particles, 1, MOST_PARTICLES)
        check_range("effort", self.effort, 0, 1000)

    def reading_by(self, read: Callable[[str], str]) -> Self:
        if not self.file:
            raise InputError("domain=pomdp needs domain.file=, a file in Cassandra's .pomdp format")
        vars(self)["_text"] = read(self.file)
        return self

    @functools.cached_property
    def _text(self) -> str:
        return self.reading_by(lambda name: Path(name).read_text())._text

    @functools.cached_property
    def model(self) -> Model:
        return _read(self._text, self.file)

    @functools.cached_property
    def traits(self) -> Traits:
        table, is_exact = self.model.table, self.belief == "exact"
        return Traits(
            players=1,
            preset="belief" if is_exact else "standard",
            stochastic=True,
            hidden=True,
            discount=table.discount,
            has_evaluation=is_exact,
            reports_costs=self.model.has_costs,
        )

    def start(self, seed: int) -> Problem:
        state = self._dealt(seeded(seed, "state"))
        return HiddenProblem.beginning(Problem(self, OverStates(self.model.table), state))

    def imagined(self, problem: HiddenProblem, with_states: bool) -> Problem:
        if self.belief == "particles":
            return problem.filtering(self._dealt, self.particles, "use domain.belief=exact")
        belief = self._belief(problem)
        if with_states:
            sight = problem.own_events[-1].observation
            return problem.sampling(
                lambda rng: Situation(pick(belief, rng.random()), sight), self.particles
            )
        values = _plan_values(self._text, self.file, self.effort)
        return problem.knowing(ROOT, OverBeliefs.of(self.model.table, values, belief))

    def action(self, problem: Problem, move: int) -> str | int:
        name = self.model.actions[move]
        return move if name == str(move) else name

    def sight(self, observation: Any) -> str:
        return self.model.observations[int(observation)]

    def draw(self, problem: Problem) -> str:
        """The likeliest states."""
        assert isinstance(problem, HiddenProblem)
        belief = self._belief(problem)
        states = np.argsort(-belief, kind="stable")[: np.count_nonzero(belief)]
        lines = [
            f"{belief[each]:7.2%}  {self.model.states[each]}" for each in states[:_STATES_SHOWN]
        ]
        if len(rest := states[_STATES_SHOWN:]):
            lines.append(f"{belief[rest].sum():7.2%}  {len(rest):,} other states")
        return "\n".join(lines)

    def _dealt(self, rng: Rng) -> Situation:
        return Situation(pick(self.model.table.start, rng.random()), NOT_YET)

    def _belief(self, problem: HiddenProblem) -> Floats:
        table = self.model.table

        def after(belief: Floats, events: Sequence[Event]) -> Floats:
            return updated(table, belief, events[-1].move, events[-1].observation)

        return problem.inferred("exact", lambda _: table.start, after)


_read = functools.lru_cache(maxsize=2)(read_model)


@functools.lru_cache(maxsize=2)
def _plan_values(text: str, name: str, effort: float) -> Floats:
    entry = Entry("solutions", "pomdp", (derive_seed(text), effort, source_hash(__name__)))
    if (values := entry.read()) is None:
        entry.write(values := plan_values(_read(text, name).table, effort))
    return np.array(values)
