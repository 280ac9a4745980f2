"""Which games of a match are evidence, and which are only the same game again.

Where the opening decides all that follows, a second rotation from that opening tells nothing new.
Where a planner or the domain has chance of its own, games that come out alike are independent
draws all the same, and how often each comes is part of the evidence.
"""

from collections.abc import Hashable, Sequence

from aixilab.planning.evaluation.games import Game, rotations

_FEW = 4
"""Lines of play are few if there are this many games for each."""


def rotation_labels(games: Sequence[Game]) -> list[Hashable] | None:
    """Equal for rotations that are copies of each other. None where all are independent."""
    sequels: dict[Hashable, Hashable] = {}
    labels: list[Hashable] = []
    for rotation in rotations(games):
        first = rotation[0]
        opening, table = tuple(map(str, first.opening)), (first.seats, first.deal)
        sequel = tuple((game.score, *game.actions[len(opening) :]) for game in rotation)
        if sequels.setdefault((opening, table), sequel) != sequel:
            return None
        # Each player's moves in another order, and then the same play, are the same game too.
        by_player = (sorted(opening[each :: first.players]) for each in range(first.players))
        labels.append((*map(tuple, by_player), table, sequel))
    return labels if len(set(labels)) < len(labels) else None


def repeat_warnings(games: Sequence[Game]) -> list[str]:
    if labels := rotation_labels(games):
        return [
            f"only {games[0].players * len(set(labels)):,} of {len(games):,} games are distinct: from one opening "
            "the planners played the same games each time, so the intervals count those once; "
            "raise opening_moves"
        ]
    lines = len({(game.starter, game.deal, *game.actions) for game in games})
    if _FEW * lines > len(games):
        return []
    return [
        f"the {len(games):,} games have only {lines:,} sequences of moves. Play did vary, so each "
        "game counts, but the score says little of other positions; see opening_moves"
    ]
