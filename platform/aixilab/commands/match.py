"""`aixilab match`: two planners play each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from aixilab.domains.interface import Action
from aixilab.experiments.config.budgets import budget_from, seconds_to_decide
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build
from aixilab.experiments.config.targets import domain_from, planners_from, settings_of
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.interface import Experiment, Job, Outcome
from aixilab.experiments.results import Result, metrics_of, result_type
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.work import Runner
from aixilab.planning.evaluation.matches import Entrant, Match, match_score
from aixilab.planning.interface import Budget, BudgetUnit, Effort
from aixilab.reporting.drawing import literal, panels
from aixilab.reporting.palette import BLUE, GREY, VERMILION
from aixilab.reporting.terminal import duration, interval, table
from aixilab.tracking.records import Metric

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class PlayerRow:
    """Iterations and calls are means for a move."""

    planner: str
    settings: dict[str, Any]
    iterations: float
    simulator_calls: float


@dataclass(frozen=True)
class GameRecord:
    starter: int
    score: float
    actions: list[Action]


@result_type
class MatchResult(Result):
    score: float
    """The first planner's."""
    ci_low: float
    ci_high: float
    wins: int
    draws: int
    losses: int
    unfinished: int = 0
    warnings: list[str] = field(default_factory=list)
    players: list[PlayerRow]
    games: list[GameRecord]

    def text(self) -> str:
        rows = [
            [player.planner, player.iterations, player.simulator_calls, duration(seconds)]
            for player, seconds in zip(self.players, self.timing["seconds_by_player"], strict=True)
        ]
        verdict = "within noise of even" if self.ci_low <= 0.5 <= self.ci_high else "beyond noise"
        return (
            f"{self._headline}\n{self.wins} wins, {self.draws} draws, {self.losses} losses: {verdict}\n\n"
            + table(["for each move", "iterations", "calls", "time"], rows)
        )

    def figure(self) -> "Figure":
        drawn, [axes] = panels(1, width=6.5)
        left = [0, 0]
        for score, label, colour in (
            (1.0, "wins", BLUE),
            (0.5, "draws", GREY),
            (0.0, "losses", VERMILION),
        ):
            starters = [game.starter for game in self.games if game.score == score]
            counts = [starters.count(0), starters.count(1)]
            axes.barh(["as player 0", "as player 1"], counts, left=left, color=colour, label=label)
            left = [before + count for before, count in zip(left, counts, strict=True)]
        axes.set_xlabel("games")
        axes.locator_params(axis="x", integer=True)
        axes.set_title(literal(self._headline), fontsize=10)
        drawn.legend(frameon=False, loc="outside lower center", ncols=3)
        return drawn

    def metrics(self) -> list[Metric]:
        return metrics_of(self, "score", "ci_low", "ci_high")

    def for_dashboard(self, config: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in self.items() if key != "games"}

    @property
    def _headline(self) -> str:
        first, second = (player.planner for player in self.players)
        bounds = interval(self.ci_low, self.ci_high)
        return f"{first} scores {self.score:.3f} against {second}, 95% interval {bounds}"


@dataclass(frozen=True, kw_only=True)
class _Settings:
    budget: float | list[float]
    budget_unit: BudgetUnit
    games: int
    position: str | None
    opening_moves: int
    max_moves: int
    seed: int

    def __post_init__(self) -> None:
        check_range("games", self.games, 2, 10**6)
        check_range("opening_moves", self.opening_moves, 0, 10_000)
        check_range("max_moves", self.max_moves, self.opening_moves + 1, 10**7)
        if self.games % 2:
            raise InputError(f"games={self.games} must be even, so that each side starts as often")


def prepare(config: Config, files: InputFiles) -> "MatchJob":
    ours = config.keys() - {"domain", "planner", "planners", "planner_settings"}
    settings = build(_Settings, {key: config[key] for key in ours})
    domain = domain_from(config["domain"], files)
    planners = planners_from(config, files, domain)
    amounts = settings.budget if isinstance(settings.budget, list) else [settings.budget] * 2
    if len(planners) != 2 or len(amounts) != 2:
        raise InputError("a match needs two planners, and one budget or two: planners=[uct,mc]")
    if domain.traits.players != 2:
        raise InputError("a match needs a two-player game; for an MDP, use aixilab compare")
    start = domain.at(settings.position or "", settings.seed)
    if not start.move_count:
        raise InputError(f"the game is over at position={settings.position}")
    first, second = (
        # A match is no place for the paper's rule that unfinished alpha-beta guesses.
        Entrant(
            planner,
            Budget(float("inf"))
            if planner.ends_by_itself
            else budget_from("budget", amount, settings.budget_unit),
        )
        for (_, planner), amount in zip(planners, amounts, strict=True)
    )
    for entrant in (first, second):
        entrant.planner.suited_to(start)
    match = Match(
        domain,
        (first, second),
        settings.position or "",
        settings.opening_moves,
        settings.seed,
        settings.max_moves,
    )
    return MatchJob(match, [name for name, _ in planners], settings.games)


@dataclass(frozen=True)
class MatchJob(Job[MatchResult]):
    match: Match
    names: list[str]
    games: int

    @property
    def repeatable(self) -> bool:
        return all(entrant.budget.unit != "seconds" for entrant in self.match.entrants)

    def estimate_seconds(self) -> float:
        start = self.match.domain.at(self.match.position, self.match.seed)
        one_round = sum(
            seconds_to_decide(planner, start, budget) for planner, budget in self.match.entrants
        )
        return self.games * one_round * (self.match.domain.moves_left(start) or 60) / 3

    def run(self, runner: Runner) -> Outcome[MatchResult]:
        games = self.match.play(self.games // 2, runner)
        score, scores = match_score(games), [game.score for game in games]
        start = self.match.domain.at(self.match.position, self.match.seed)
        players, seconds, warnings = [], [], []
        for side, name in enumerate(self.names):
            effort = sum((game.efforts[side] for game in games), Effort())
            moves = max(sum(game.decisions[side] for game in games), 1)
            seconds.append(effort.seconds / moves)
            planner = self.match.entrants[side].planner
            warnings += [f"{name}: {text}" for text in planner.warnings(start, effort)]
            settings = settings_of(planner.suited_to(start))
            players.append(
                PlayerRow(name, settings, effort.iterations / moves, effort.simulator_calls / moves)
            )
        if unfinished := sum(game.unfinished for game in games):
            warnings.append(
                f"{unfinished:,} of {len(games):,} games were stopped at "
                f"max_moves={self.match.max_moves}, and count as draws"
            )
        if self.match.position or getattr(self.match.domain, "history", None):
            warnings += self.match.domain.warnings(start)
        result = MatchResult(
            score=score.mean,
            ci_low=score.low,
            ci_high=score.high,
            wins=scores.count(1.0),
            draws=scores.count(0.5),
            losses=scores.count(0.0),
            unfinished=unfinished,
            warnings=warnings,
            players=players,
            games=[GameRecord(game.starter, game.score, game.actions) for game in games],
            timing={"seconds_by_player": seconds},
        )
        return Outcome(result)


COMMAND = Experiment(name="match", prepare=prepare, result=MatchResult)
