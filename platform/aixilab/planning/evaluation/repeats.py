"""Which games of a match are evidence, and which are only the same game again.

Where the opening decides all that follows, a second pair from that opening tells nothing new.
Where a planner or the domain has chance of its own, games that come out alike are independent
draws all the same, and how often each comes is part of the evidence.
"""

from collections.abc import Hashable, Sequence

from aixilab.planning.evaluation.games import Game

_FEW = 4
"""Lines of play are few if there are this many games for each."""


def pair_labels(games: Sequence[Game]) -> list[Hashable] | None:
    """Equal for pairs that are copies of each other. None where all pairs are independent."""
    sequels: dict[Hashable, Hashable] = {}
    labels: list[Hashable] = []
    for pair in zip(games[::2], games[1::2], strict=True):
        opening = tuple(map(str, pair[0].opening))
        sequel = tuple((game.score, *game.actions[len(opening) :]) for game in pair)
        if sequels.setdefault(opening, sequel) != sequel:
            return None
        # Each side's moves in another order, and then the same play, are the same game too.
        labels.append((*sorted(opening[::2]), *sorted(opening[1::2]), sequel))
    return labels if len(set(labels)) < len(labels) else None


def repeat_warnings(games: Sequence[Game]) -> list[str]:
    if labels := pair_labels(games):
        return [
            f"only {2 * len(set(labels)):,} of {len(games):,} games are distinct: from one opening "
            "the planners played the same two games each time, so the intervals count those once; "
            "raise opening_moves"
        ]
    lines = len({(game.starter, *game.actions) for game in games})
    if _FEW * lines > len(games):
        return []
    return [
        f"the {len(games):,} games have only {lines:,} sequences of moves. Play did vary, so each "
        "game counts, but the score says little of other positions; see opening_moves"
    ]
