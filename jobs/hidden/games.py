"""Default UCT against OpenSpiel's bots at equal simulations, and its exploitability in Kuhn poker.

python -m jobs.hidden.games [leduc] [oh_hell] [pig] [baselines] [kuhn]
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyspiel

import aixilab as ax
from aixilab.domains.interface import Problem
from aixilab.foundation.randomness import Rng
from aixilab.planning.interface import Budget

_SIMULATIONS = 200
_GAMES = {
    "leduc": ("leduc_poker", 1000),
    "oh_hell": ("oh_hell(players=3,num_tricks_fixed=4)", 120),
    "pig": ("pig(players=3,winscore=20)", 150),
}
_OUR_CONSTANT = 2**-0.5
"""As OpenSpiel's `uct_c`, in units of the range of returns."""
_KUHN_BUDGETS, _KUHN_SEARCHES = (100, 1000), 30


@dataclass
class TheirBot:
    """ISMCTSBot, or MCTSBot where nothing is hidden, with one random rollout for each leaf."""

    share_of_our_constant: float

    def choose(self, problem: Problem, budget: Budget, rng: Rng) -> int:
        state, seed, simulations = problem.state, rng.integers(2**31), int(budget.amount)
        game, rollout = state.get_game(), pyspiel.RandomRolloutEvaluator(1, seed)
        span = game.max_utility() - game.min_utility()
        constant = self.share_of_our_constant * _OUR_CONSTANT * span
        if problem.traits.hidden:
            most_visited = pyspiel.ISMCTSFinalPolicyType.MAX_VISIT_COUNT
            bot = pyspiel.ISMCTSBot(seed, rollout, constant, simulations, -1, most_visited)
        else:
            bot = pyspiel.MCTSBot(game, rollout, constant, simulations, 1000, False, seed, False)
        return int(state.legal_actions().index(bot.step(state)))


def against(game: str, games: int, name: str, opponent: Any) -> str:
    planners = {"uct": "uct", name: opponent}
    result = ax.match(ax.OpenSpiel(game=game), planners, budget=_SIMULATIONS, games=games, seed=1)
    ours, theirs = result.players
    return (
        f"{game}, {games} games against {name}: score {result.score:.3f} "
        f"({result.ci_low:.3f} to {result.ci_high:.3f}), return {ours.mean_return:.3f} "
        f"({ours.return_low:.3f} to {ours.return_high:.3f}) against {theirs.mean_return:.3f}"
    )


def kuhn_exploitability(budget: int) -> float:
    """Of the policy that plays each action as often as searches choose it."""
    game, policy = pyspiel.load_game("kuhn_poker"), {}
    for state in _decisions(game.new_initial_state()):
        if (seen := state.information_state_string()) not in policy:
            plans = (ax.plan(state, budget=budget, seed=seed) for seed in range(_KUHN_SEARCHES))
            chosen = Counter(each.action for each in plans)
            policy[seen] = [(each, chosen[each] / _KUHN_SEARCHES) for each in state.legal_actions()]
    return float(pyspiel.exploitability(game, policy))


def _decisions(state: Any) -> Iterator[Any]:
    if state.current_player() >= 0:
        yield state
    for action in state.legal_actions():
        yield from _decisions(state.child(action))


def lines(name: str) -> Iterator[str]:
    if name == "kuhn":
        for budget in _KUHN_BUDGETS:
            yield f"kuhn_poker at {budget}: exploitability {kuhn_exploitability(budget):.3f}"
    elif name == "baselines":
        for planner in ("determinised_uct", "determinised_alphabeta"):
            yield against(*_GAMES["leduc"], planner, planner)
    else:
        for share in (1, 0.25):
            yield against(*_GAMES[name], f"theirs at {share}", TheirBot(share))


if __name__ == "__main__":
    for each in sys.argv[1:] or [*_GAMES, "baselines", "kuhn"]:
        for line in lines(each):
            print(line, flush=True)
