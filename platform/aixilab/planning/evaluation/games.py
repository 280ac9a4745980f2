"""The record of one game between two planners."""

from dataclasses import dataclass

from aixilab.domains.interface import Action
from aixilab.planning.interface import Effort


@dataclass(frozen=True)
class Game:
    starter: int
    """Which entrant was player 0."""
    score: float
    """For entrant 0: a win is 1, a draw 1/2."""
    actions: list[Action]
    efforts: list[Effort]
    decisions: list[int]
    """Both by entrant."""
    unfinished: bool = False
    """It reached the limit of moves, and counts as a draw."""
    resigned: bool = False
    dead: tuple[str, ...] = ()
    """The stones that were taken off before a game of Go was counted."""
    dispute: str | None = None
    """Who disagrees about its winner."""

    @property
    def opening(self) -> list[Action]:
        """The moves that neither planner chose."""
        chosen = sum(self.decisions) - self.resigned
        return self.actions[: len(self.actions) - chosen]
