"""`aixilab match`: two planners play each other."""

from dataclasses import dataclass

from aixilab.errors import InputError, check_range
from aixilab.experiments.budgets import budget_from, seconds_to_decide
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build
from aixilab.experiments.config.targets import domain_from, planners_from, settings_of
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.job import Job, Outcome
from aixilab.planning.interface import Budget, BudgetUnit, Effort
from aixilab.planning.matches import Entrant, Match, match_score
from aixilab.tracking.records import Metric
from aixilab.work import Runner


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


def prepare(config: Config, files: InputFiles) -> Job:
    ours = config.keys() - {"domain", "planner", "planners", "planner_settings"}
    settings = build(_Settings, {key: config[key] for key in ours})
    domain = domain_from(config["domain"], files)
    planners = planners_from(config, files)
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
class MatchJob(Job):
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

    def run(self, runner: Runner) -> Outcome:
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
            players.append(
                {
                    "planner": name,
                    "settings": settings_of(planner.suited_to(start)),
                    "iterations": effort.iterations / moves,
                    "simulator_calls": effort.simulator_calls / moves,
                }
            )
        if unfinished := sum(game.unfinished for game in games):
            warnings.append(
                f"{unfinished:,} of {len(games):,} games were stopped at "
                f"max_moves={self.match.max_moves}, and count as draws"
            )
        if self.match.position or getattr(self.match.domain, "history", None):
            warnings += self.match.domain.warnings(start)
        result = {
            "score": score.mean,
            "ci_low": score.low,
            "ci_high": score.high,
            "wins": scores.count(1.0),
            "draws": scores.count(0.5),
            "losses": scores.count(0.0),
            "unfinished": unfinished,
            "warnings": warnings,
            "players": players,
            "games": [
                {"starter": game.starter, "score": game.score, "actions": game.actions}
                for game in games
            ],
        }
        metrics = [Metric(name, result[name]) for name in ("score", "ci_low", "ci_high")]  # type: ignore[arg-type]
        return Outcome(result, metrics, {"seconds_by_player": seconds})
