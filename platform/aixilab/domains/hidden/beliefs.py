"""Ways to draw a state that agrees with a player's history, as a `Seen`."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

from aixilab.domains.hidden.histories import Seen, first_seen
from aixilab.domains.simulator import Belief, Simulator, State
from aixilab.foundation.compiling import allocating, compiled, is_compiled, specialise
from aixilab.foundation.compiling.containers import list_for, with_item
from aixilab.foundation.compiling.pipelines import Allocates
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import Rng, seeded

_MOST_WRONG_DRAWS = 100


@compiled
class Particles(NamedTuple):
    inner: Any
    """The simulator, as `items` can be read by compiled code only if that is compiled."""
    items: list[Seen]
    memory: Allocates = Allocates()

    @classmethod
    def of(cls, simulator: Simulator, items: list[Seen]) -> Self:
        return cls(simulator, specialise(_gathered, simulator)(items))

    def sample(self, rng: Rng) -> Seen:
        return self.items[rng.integers(len(self.items))]

    def __reduce__(self) -> Any:
        return Particles.of, (self.inner, specialise(_listed, self.inner)(self.items))


class Sampled(NamedTuple):
    """From a domain that can draw such a state itself."""

    simulator: Simulator
    draw: Callable[[Rng], State]
    players: int
    observer: int
    history: int
    view: int

    def sample(self, rng: Rng) -> Seen:
        for _ in range(_MOST_WRONG_DRAWS):
            seen = first_seen(self.simulator, self.draw(rng), self.players)
            if seen.views[self.observer] == self.view:
                histories = with_item(seen.histories, self.observer, self.history)
                return seen._replace(histories=histories)
        raise AixilabError(
            f"the states that the domain draws for player {self.observer} do not show it the "
            "observation, the turn and the number of moves that it has"
        )

    def for_search(self, particles: int) -> Belief:
        """A compiled search cannot call `draw`, so it gets so many draws beforehand."""
        if not is_compiled(self.simulator):
            return self
        rng = seeded("particles", self.history)
        return Particles.of(self.simulator, [self.sample(rng) for _ in range(particles)])


@allocating
def _gathered(items: list[Seen]) -> list[Seen]:
    gathered = list_for(items[0])
    for seen in items:
        gathered.append(seen)
    return gathered


@allocating
def _listed(items: list[Seen]) -> list[Seen]:
    return [seen for seen in items]  # noqa: C416
