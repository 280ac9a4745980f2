"""The end of a game of Go with an outside engine, which may pass with dead stones on the board."""

from collections.abc import Sequence
from typing import NamedTuple

from aixilab.domains.go.game import GoProblem, point_name
from aixilab.domains.go.scoring import dead_stones, lead_without
from aixilab.domains.go.sgf import score_text
from aixilab.planning.planners.gtp_engine import Opinion


class Settlement(NamedTuple):
    lead: float
    """Black's."""
    dead: tuple[str, ...]
    dispute: str | None
    """What each party makes of the game, if they do not all name the same winner."""


def settle(end: GoProblem, opinions: Sequence[Opinion]) -> Settlement:
    """The dead stones are those that the engines name.

    Our own estimate stands in where no engine names any, or two do not agree on the winner.
    """
    ours = dead_stones(end)
    views = [("our estimate", score_text(lead_without(end, ours)))]
    lists = [each.dead for each in opinions if each.dead is not None]
    for each in opinions:
        if each.dead is not None:
            views.append((f"{each.engine}'s dead stones", score_text(lead_without(end, each.dead))))
        if each.score is not None:
            views.append((f"{each.engine}'s final_score", each.score))
    if not lists:
        views.append(("the board as it stands", score_text(end.lead)))
    listed_winners = {_winner(score_text(lead_without(end, dead))) for dead in lists}
    dead = lists[0] if len(listed_winners) == 1 else ours
    agreed = len({_winner(score) for _, score in views}) == 1
    dispute = None if agreed else ", ".join(f"{score} by {source}" for source, score in views)
    return Settlement(lead_without(end, dead), tuple(map(point_name, sorted(dead))), dispute)


def _winner(score: str) -> str:
    return score[0]
