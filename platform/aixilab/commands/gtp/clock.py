"""One side's time: main time, and then periods of Canadian byo-yomi."""

from dataclasses import dataclass, replace
from typing import Self

_SPARE_MOVES = 10
"""Main time must last for half of the legal points, and for this many moves more."""
_SHARE_OF_A_PERIOD = 0.5
"""A period that is overrun loses the game, and time saved in it is not kept."""
_LAG_SECONDS = 0.02
"""What a move may cost beyond its search, as for messages."""


@dataclass(frozen=True)
class Clock:
    left: float
    """Seconds of the main time, or of the period."""
    period: float = 0.0
    period_stones: int = 0
    """Each period gives `period` seconds for this many moves. With 0 there are none."""
    stones: int = 0
    """The moves still to make in this period; 0 in main time."""

    def told(self, left: float, stones: int) -> Self:
        """What the controller says holds, whatever was counted here."""
        if stones and not self.period_stones:
            return replace(self, left=left, stones=stones, period=left, period_stones=stones)
        return replace(self, left=left, stones=stones)

    def after_move(self, seconds: float) -> Self:
        left, stones = self.left - seconds, self.stones
        if not stones and left <= 0 and self.period_stones:
            left, stones = left + self.period, self.period_stones
        if stones == 1:
            return replace(self, left=self.period, stones=self.period_stones)
        return replace(self, left=left, stones=max(stones - 1, 0))

    def allowance(self, legal_moves: int) -> float:
        """The seconds for the search of the next move. Below 0 if there are none to spare."""
        left = max(self.left, 0.0)
        if self.stones:
            return _SHARE_OF_A_PERIOD * left / self.stones - _LAG_SECONDS
        # A move that outlasts the main time runs on into the first period.
        overtime = self.period / self.period_stones if self.period_stones else 0.0
        return (
            left / (legal_moves / 2 + _SPARE_MOVES) + _SHARE_OF_A_PERIOD * overtime - _LAG_SECONDS
        )
