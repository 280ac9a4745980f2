"""Two planners against each other, in pairs of games with the sides swapped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

from aixilab.domains.go.game import GoProblem
from aixilab.domains.interface import Action, Domain, Problem
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import derive_seed, seeded
from aixilab.foundation.work import INLINE, Runner, listening
from aixilab.planning.evaluation.games import Game
from aixilab.planning.evaluation.repeats import pair_labels
from aixilab.planning.evaluation.settling import settle
from aixilab.planning.interface import Budget, Effort, Planner
from aixilab.planning.parallel.workers import Player
from aixilab.planning.planners.gtp_engine import EngineSearch, GtpEngine
from aixilab.planning.split.cores import on_a_fair_clock, threads_for
from aixilab.statistics.intervals import Groups, Rate, rate_estimate

_MOST_OPENINGS = 1000


class Entrant(NamedTuple):
    planner: Planner
    budget: Budget
    """For each move."""

    @property
    def repeatable(self) -> bool:
        return self.budget.unit != "seconds" and self.planner.repeatable


def seated(
    entrants: Sequence[Entrant], problem: Problem, runner: Runner
) -> tuple[list[Entrant], int]:
    """The entrants with their clocks chosen, and the cores that a game of theirs then needs."""
    fair = [
        Entrant(
            on_a_fair_clock(planner, budget, threads_for(planner, problem, budget, runner)), budget
        )
        for planner, budget in entrants
    ]
    return fair, max(threads_for(planner, problem, budget, runner) for planner, budget in fair)


@dataclass(frozen=True)
class Match:
    domain: Domain
    entrants: tuple[Entrant, Entrant]
    position: str = ""
    opening_moves: int = 0
    """Random moves, the same in both games of a pair, before the planners take over."""
    seed: int = 0
    max_moves: int = 10_000

    def start(self) -> Problem:
        return self.domain.at(self.position, self.seed)

    def play(self, pairs: int, runner: Runner = INLINE) -> list[Game]:
        match, cores = self.seated(runner)
        return list(runner.map(partial(play_game, match), range(2 * pairs), cores))

    def seated(self, runner: Runner) -> tuple[Self, int]:
        (first, second), cores = seated(self.entrants, self.start(), runner)
        return replace(self, entrants=(first, second)), cores


def match_score(games: Sequence[Game]) -> Rate:
    return rate_estimate(pair_scores(games), pair_labels(games))


def overlap(games: Sequence[Game]) -> float | None:
    """The share of the games that added no evidence, as they were copies. None if none was."""
    if (labels := pair_labels(games)) is None:
        return None
    return 1 - Groups.of(pair_scores(games), labels).worth / len(labels)


def pair_scores(games: Sequence[Game]) -> list[float]:
    """Entrant 0's. The two games of a pair share an opening, so they count as one observation."""
    pairs = zip(games[::2], games[1::2], strict=True)
    return [(first.score + second.score) / 2 for first, second in pairs]


def play_game(match: Match, number: int) -> Game:
    pair, starter = divmod(number, 2)
    problem, actions = _opening(match, derive_seed(match.seed, "pair", pair))
    chance = seeded(match.seed, "chance", pair)
    players = [
        Player(planner, budget, derive_seed(match.seed, "game", number, index))
        for index, (planner, budget) in enumerate(match.entrants)
    ]
    efforts, decisions = [Effort(), Effort()], [0, 0]
    while problem.move_count and len(actions) < match.max_moves:
        mover = starter if problem.sign > 0 else 1 - starter
        with listening(None):
            decision = players[mover].choose(problem)
        efforts[mover] += decision.merged.effort
        decisions[mover] += 1
        if decision.merged.resigns:
            return Game(starter, float(mover), actions, efforts, decisions, resigned=True)
        actions.append(match.domain.action(problem, decision.move))
        problem, _ = problem.after(decision.move, chance)
        for player in players:
            player.observe(decision.move, problem)
    if problem.move_count:
        return Game(starter, 0.5, actions, efforts, decisions, unfinished=True)
    if isinstance(problem, GoProblem) and _has_outsider(match):
        searches = [search for player in players for search in player.searches]
        opinions = [each.opinion() for each in searches if isinstance(each, EngineSearch)]
        lead, dead, dispute = settle(problem, opinions)
        score = _score(lead, starter)
        return Game(starter, score, actions, efforts, decisions, dead=dead, dispute=dispute)
    even = sum(match.domain.traits.return_range or (0.0, 0.0)) / 2
    return Game(starter, _score(problem.earned - even, starter), actions, efforts, decisions)


def _has_outsider(match: Match) -> bool:
    return any(isinstance(entrant.planner, GtpEngine) for entrant in match.entrants)


def _score(lead: float, starter: int) -> float:
    """Entrant 0's, from player 0's lead."""
    return float((lead > 0) == (starter == 0)) if lead else 0.5


def _opening(match: Match, seed: int) -> tuple[Problem, list[Action]]:
    """The problem after the random moves, and their names."""
    rng = seeded(seed, "opening")
    for _ in range(_MOST_OPENINGS):
        problem = match.domain.at(match.position, seed)
        actions: list[Action] = []
        while problem.move_count and len(actions) < match.opening_moves:
            move = rng.integers(problem.move_count)
            actions.append(match.domain.action(problem, move))
            problem, _ = problem.after(move, rng)
        if problem.move_count:
            return problem, actions
    raise AixilabError(f"no game lasts beyond opening_moves={match.opening_moves}; lower it")
