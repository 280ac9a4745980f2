"""what a call of the library costs beyond its search, on a domain in plain Python"""

from collections.abc import Iterator

import aixilab as ax
from jobs.benchmarks.measuring import Finding, best_seconds

_CALLS, _BUDGET = 100, 1000
_STONES = 21


class Nim:
    def start(self) -> tuple[int, int]:
        return _STONES, 0

    def player(self, state: tuple[int, int]) -> int:
        return state[1]

    def move_count(self, state: tuple[int, int]) -> int:
        return min(state[0], 3)

    def step(self, state: tuple[int, int], move: int, rng: object) -> tuple[tuple[int, int], int]:
        left, side = state[0] - move - 1, state[1]
        return (left, 1 - side), 0 if left else 1 - 2 * side


def findings() -> Iterator[Finding]:
    game = Nim()

    def least_searches() -> None:
        for number in range(_CALLS):
            ax.plan(game, state=(1 + number % _STONES, 0), budget=1, seed=number)

    least, whole = best_seconds(least_searches, lambda: ax.plan(game, budget=_BUDGET), rounds=5)
    yield Finding(
        f"ax.plan with a budget of {_BUDGET:,} / of 1",
        whole / (least / _CALLS),
        f"{1000 * whole:.0f} ms against {1000 * least / _CALLS:.2f} ms, whose aim is under 2 ms",
    )
