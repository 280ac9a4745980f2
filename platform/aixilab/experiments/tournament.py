"""`aixilab tournament`: every planner at every budget plays every other, for Elo ratings."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

from aixilab.domains.go.game import Go
from aixilab.experiments.playing import (
    Playing,
    game_files,
    play_warnings,
    seconds_for_a_side,
)
from aixilab.experiments.tournament_result import (
    PairingRow,
    RatingRow,
    TournamentResult,
    entrant_name,
)
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import derive_seed
from aixilab.foundation.work import Runner
from aixilab.framework.config.budgets import limits_met
from aixilab.framework.config.composition import Config
from aixilab.framework.config.targets import domain_from, planners_from, settings_of
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.interface import Job, Outcome
from aixilab.framework.parameters import (
    Entrants,
)
from aixilab.framework.results import Rows
from aixilab.planning.evaluation.games import Game, outcomes
from aixilab.planning.evaluation.matches import (
    Entrant,
    Match,
    match_score,
    overlap,
    play_game,
    rotation_scores,
)
from aixilab.planning.evaluation.repeats import repeat_warnings, rotation_labels
from aixilab.planning.interface import BudgetUnit, Effort
from aixilab.statistics.ratings import Pairing, ratings

_MOST_ENTRANTS = 64


class _Named(NamedTuple):
    planner: str
    entrant: Entrant

    @property
    def budget(self) -> float | None:
        return None if self.entrant.planner.ends_by_itself else self.entrant.budget.amount

    @property
    def label(self) -> str:
        return entrant_name(self.planner, self.budget)


@dataclass(frozen=True)
class TournamentExperiment(Playing[TournamentResult]):
    """Rate planners and budgets by Elo, in a round robin."""

    command = "tournament"
    result = TournamentResult

    planners: Entrants = ("uct", "mc", "deepening")
    """The entrants; uct:exploration=0.3 sets an option."""
    budgets: Sequence[float] = (100, 1000)
    """The budgets for each move; every planner enters with each."""
    _: KW_ONLY
    games: int = 20
    """How many are played between each two entrants."""
    opening_moves: int = 2

    def prepare(self, config: Config, files: InputFiles) -> "TournamentJob":
        domain = domain_from(config["domain"], files)
        everyone = (
            _Named(name, self.entrant(planner, "budgets", amount))
            for name, planner in planners_from(config, files, domain)
            for amount in sorted(self.budgets)
        )
        named = list({(each.planner, each.budget): each for each in everyone}.values())
        if not 2 <= len(named) <= _MOST_ENTRANTS:
            raise InputError(
                f"planners and budgets make {len(named)} different entrants, and a tournament takes "
                f"2 to {_MOST_ENTRANTS}: planners=[uct,mc] budgets=[100,1000]"
            )
        # Each pairing has openings of its own, so that their luck is independent.
        matches = {
            (first, second): replace(
                self.match(domain, named[first].entrant, named[second].entrant),
                seed=derive_seed(self.seed, "pairing", first, second),
            )
            for first, second in itertools.combinations(range(len(named)), 2)
        }
        games = self.rotations(domain) * domain.traits.players
        return TournamentJob(named, matches, games, self.budget_unit)


@dataclass(frozen=True)
class TournamentJob(Job[TournamentResult]):
    named: list[_Named]
    matches: dict[tuple[int, int], Match]
    games: int
    budget_unit: BudgetUnit

    @property
    def repeatable(self) -> bool:
        return all(each.entrant.repeatable for each in self.named)

    @property
    def makes_files(self) -> bool:
        return isinstance(self._any_match.domain, Go)

    @property
    def _any_match(self) -> Match:
        return self.matches[0, 1]

    def estimate_seconds(self) -> float:
        sides = sum(seconds_for_a_side(self._any_match, each.entrant) for each in self.named)
        return self.games * (len(self.named) - 1) * sides

    def trials(self) -> list[Callable[[], object]]:
        return [partial(seconds_for_a_side, self._any_match, each.entrant) for each in self.named]

    def run(self, runner: Runner) -> Outcome[TournamentResult]:
        seats = [match.seated(runner) for match in self.matches.values()]
        matches, cores = [match for match, _ in seats], max(cores for _, cores in seats)
        games = list(runner.map(partial(_play, matches), range(self.games * len(matches)), cores))
        played = {pair: games[index :: len(matches)] for index, pair in enumerate(self.matches)}
        pairings = Rows(_pairing(*pair, own) for pair, own in played.items())
        scores = {(row.first, row.second): row.score for row in pairings}
        scores |= {(second, first): 1 - score for (first, second), score in scores.items()}
        indices, start = range(len(self.named)), self._any_match.start()
        rated = ratings(
            len(indices),
            [Pairing(*pair, rotation_scores(own)) for pair, own in played.items()],
            [*map(rotation_labels, played.values())],
        )
        rows, seconds, warnings = Rows[RatingRow](), [], []
        for index, (each, rating) in enumerate(zip(self.named, rated, strict=True)):
            effort, moves = _effort_of(index, played)
            overlaps = [row.overlap or 0.0 for row in pairings if index in (row.first, row.second)]
            total = sum(scores.get((index, other), 0.0) for other in indices)
            rows.append(
                RatingRow(
                    planner=each.planner,
                    budget=each.budget,
                    elo=rating.mean,
                    ci_low=rating.low,
                    ci_high=rating.high,
                    score=total / (len(indices) - 1),
                    iterations=effort.iterations / moves,
                    overlap=max(overlaps) or None,
                    mean_return=None if start.traits.is_classic else _mean_return(index, played),
                )
            )
            seconds.append(effort.seconds / moves)
            found = limits_met(each.entrant.planner, start, each.entrant.budget, effort)
            warnings += [f"{each.label}: {text}" for text in found]
        result = TournamentResult(
            budget_unit=self.budget_unit,
            games=self.games,
            rows=rows,
            pairings=pairings,
            cross_table=[[scores.get((own, other)) for other in indices] for own in indices],
            planners={
                each.planner: settings_of(each.entrant.planner.suited_to(start))
                for each in self.named
            },
            unfinished=sum(game.unfinished for game in games),
            warnings=warnings + play_warnings(self._any_match, games) + self._repeats(played),
            timing={"seconds_by_row": seconds},
        )
        labelled = (
            ([self.named[index].label for index in pair], game)
            for pair, own in played.items()
            for game in own
        )
        return Outcome(result, files=game_files(self._any_match, labelled))

    def _repeats(self, played: dict[tuple[int, int], list[Game]]) -> list[str]:
        return [
            f"{self.named[first].label} against {self.named[second].label}: {text}"
            for (first, second), own in played.items()
            for text in repeat_warnings(own)
        ]


def _play(matches: list[Match], unit: int) -> Game:
    """The pairings take turns, so that a busy spell of the machine hits them alike."""
    number, pairing = divmod(unit, len(matches))
    return play_game(matches[pairing], number)


def _pairing(first: int, second: int, games: list[Game]) -> PairingRow:
    (score, low, high), scores = match_score(games), [game.score for game in games]
    wins, draws, losses = outcomes(scores)
    return PairingRow(
        first=first,
        second=second,
        score=score,
        ci_low=low,
        ci_high=high,
        wins=wins,
        draws=draws,
        losses=losses,
        overlap=overlap(games),
    )


def _games_of(index: int, played: dict[tuple[int, int], list[Game]]) -> list[tuple[Game, int]]:
    """Each with the entrant's number there."""
    return [
        (game, pair.index(index)) for pair, own in played.items() if index in pair for game in own
    ]


def _mean_return(index: int, played: dict[tuple[int, int], list[Game]]) -> float:
    return fmean(game.return_of(side) for game, side in _games_of(index, played))


def _effort_of(index: int, played: dict[tuple[int, int], list[Game]]) -> tuple[Effort, int]:
    """An entrant's effort over all its games, and the number of its moves."""
    sides = _games_of(index, played)
    effort = sum((game.efforts[side] for game, side in sides), Effort())
    return effort, max(sum(game.decisions[side] for game, side in sides), 1)


EXPERIMENT = TournamentExperiment
