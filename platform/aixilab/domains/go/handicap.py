"""Where Black's handicap stones go."""

from aixilab.domains.go.board import ROW


def most_fixed(size: int) -> int:
    """Beyond the corners, it takes a middle line with room on both sides."""
    if size < 7:
        return 0
    return 9 if size > 7 and size % 2 else 4


def fixed_points(size: int, count: int) -> list[int]:
    """The placement that version 2 of the Go Text Protocol prescribes."""
    near = 3 if size < 13 else 4
    middle, far = (size + 1) // 2, size + 1 - near
    corners = [(near, near), (far, far), (far, near), (near, far)]
    sides = [(middle, near), (middle, far), (near, middle), (far, middle)]
    places = (corners + sides)[:count]
    if count > 4 and count % 2:
        places = [*places[: count - 1], (middle, middle)]
    return [ROW * row + column for row, column in places]


def free_points(size: int, count: int) -> list[int]:
    """The fixed ones, and then each where there is most room. Fewer, if only the edge is left."""
    points = fixed_points(size, min(count, most_fixed(size)))
    inner = [ROW * row + column for row in range(2, size) for column in range(2, size)]

    def room(point: int) -> int:
        row, column = divmod(point, ROW)
        to_edge = min(row, column, size + 1 - row, size + 1 - column)
        to_stones = [abs(row - each // ROW) + abs(column - each % ROW) for each in points]
        return min([to_edge, *to_stones])

    while len(points) < min(count, len(inner)):
        points.append(max(inner, key=room))
    return points
