"""A list of up to 15 small numbers in one integer, four bits each.

A board keeps its legal moves in one, so that a rollout draws a random move without a loop.

>>> [nth_move(without_move(move_list(4), 1), index) for index in range(3)]
[0, 2, 3]
"""

from aixilab.foundation.compiling import generic


def move_list(count: int) -> int:
    """The list 0, 1, ..., count - 1."""
    return sum(move << 4 * move for move in range(count))


@generic
def nth_move(moves: int, index: int) -> int:
    return (moves >> 4 * index) & 15


@generic
def without_move(moves: int, index: int) -> int:
    earlier = (1 << 4 * index) - 1
    return (moves & earlier) | ((moves >> 4) & ~earlier)
