"""Two planners against each other, in pairs of games with the sides swapped."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from aixilab.domains.interface import Action, Domain, Problem
from aixilab.errors import AixilabError
from aixilab.planning.interface import Budget, Effort, Planner
from aixilab.planning.intervals import Estimate, rate_estimate
from aixilab.planning.root_parallel import Player
from aixilab.randomness import derive_seed, seeded
from aixilab.work import INLINE, Runner, listening

_MOST_MOVES = 10_000
_MOST_OPENINGS = 1000


class Entrant(NamedTuple):
    planner: Planner
    budget: Budget
    """For each move."""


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


@dataclass(frozen=True)
class Match:
    domain: Domain
    entrants: tuple[Entrant, Entrant]
    position: str = ""
    opening_moves: int = 0
    """Random moves, the same in both games of a pair, before the planners take over."""
    seed: int = 0

    def play(self, pairs: int, runner: Runner = INLINE) -> list[Game]:
        return list(runner.map(partial(_play_game, self), range(2 * pairs)))


def match_score(games: Sequence[Game]) -> Estimate:
    """Entrant 0's score. The two games of a pair share an opening, so they count as one group."""
    pairs = zip(games[::2], games[1::2], strict=True)
    return rate_estimate([(first.score + second.score) / 2 for first, second in pairs])


def _play_game(match: Match, number: int) -> Game:
    pair, starter = divmod(number, 2)
    problem, actions, total = _opening(match, derive_seed(match.seed, "pair", pair))
    chance = seeded(match.seed, "chance", pair)
    players = [
        Player(planner, budget, derive_seed(match.seed, "game", number, index))
        for index, (planner, budget) in enumerate(match.entrants)
    ]
    efforts, decisions, weight = [Effort(), Effort()], [0, 0], 1.0
    while problem.move_count:
        if len(actions) >= _MOST_MOVES:
            raise AixilabError(f"game {number + 1} has not ended after {_MOST_MOVES:,} moves")
        mover = starter if problem.sign > 0 else 1 - starter
        with listening(None):
            decision = players[mover].choose(problem)
        efforts[mover] += decision.merged.effort
        decisions[mover] += 1
        actions.append(match.domain.action(problem, decision.move))
        problem, reward = problem.after(decision.move, chance)
        total, weight = total + weight * reward, weight * problem.traits.discount
        for player in players:
            player.observe(decision.move, problem)
    even = sum(match.domain.traits.return_range or (0.0, 0.0)) / 2
    score = 0.5 if total == even else float((total > even) == (starter == 0))
    return Game(starter, score, actions, efforts, decisions)


def _opening(match: Match, seed: int) -> tuple[Problem, list[Action], float]:
    """The problem after the random moves, their names, and player 0's rewards from them."""
    rng = seeded(seed, "opening")
    for _ in range(_MOST_OPENINGS):
        problem, total = match.domain.at(match.position, seed), 0.0
        actions: list[Action] = []
        while problem.move_count and len(actions) < match.opening_moves:
            move = rng.integers(problem.move_count)
            actions.append(match.domain.action(problem, move))
            problem, reward = problem.after(move, rng)
            total += reward
        if problem.move_count:
            return problem, actions, total
    raise AixilabError(f"no game lasts beyond opening_moves={match.opening_moves}; lower it")
