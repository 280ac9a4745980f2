"""Whether a planner may search an environment, as far as a few random games can show."""

from typing import Any

from aixilab.domains.pettingzoo.turns import Turn, Turns, copied, turn_of
from aixilab.domains.user_simulators import state_key
from aixilab.foundation.errors import InputError
from aixilab.foundation.outside_chance import Generators
from aixilab.foundation.randomness import seeded

_GAMES, _MOVES_COMPARED, _MOST_MOVES = 4, 8, 400


def first_turn(environment: Any, seed: int = 0) -> Turn:
    environment = copied(environment)
    with Generators().seeded(seed):
        environment.reset(seed=seed)
    return turn_of(environment, 0)


def check_kind(name: str, environment: Any) -> None:
    if not hasattr(environment, "agent_iter"):
        raise InputError(f"the agents of {name} move at once; a domain needs them to take turns")
    if (count := len(agents := environment.possible_agents)) > 2:
        raise InputError(f"{name} has {count} agents; a domain needs one or two")
    for space in map(environment.action_space, agents):
        if type(space).__name__ != "Discrete":
            raise InputError(f"{name} has the actions {space}; a domain needs Discrete ones")


def trial_rewards(name: str, environment: Any) -> list[tuple[float, bool]]:
    """Each with whether it ended its game. Refuses chance, hidden moves and copies that differ."""
    rng, rewards = seeded("trials"), []
    hidden: tuple[list[bool], list[bool]] = [], []
    for game in range(_GAMES):
        turn, twin = first_turn(environment), first_turn(environment, seed=game + 1)
        for number in range(_MOST_MOVES):
            if number < _MOVES_COMPARED and _seen(turn) != _seen(twin):
                raise InputError(f"{name} has chance, or deals what a player cannot see")
            if not turn.actions:
                break
            move = rng.integers(len(turn.actions))
            if number >= _MOVES_COMPARED:
                turn, reward = Turns().step_in_place(turn, move)
            else:
                hidden[turn.player].extend(_hides(turn, move))
                turn, reward = _step_beside_a_copy(name, turn, move)
                twin, _ = Turns().step_in_place(twin, move)
            rewards.append((reward, not turn.actions))
    if any(own and 2 * sum(own) > len(own) for own in hidden):
        raise InputError(f"{name} hides a player's moves from the other")
    return rewards


def _step_beside_a_copy(name: str, turn: Turn, move: int) -> tuple[Turn, float]:
    try:
        of_copy, _ = Turns().step(turn, move, seeded(0))
    except (AttributeError, AssertionError):  # As of one that is made anew, and awaits a reset.
        of_copy = None
    after, reward = Turns().step_in_place(turn, move)
    if of_copy is None or _seen(of_copy) != _seen(after):
        raise InputError(
            f"a copy of {name} does not go on as the original does; it must survive "
            "copy.deepcopy, and have no chance"
        )
    return after, reward


def _hides(turn: Turn, move: int) -> list[bool]:
    """Whether the other player sees the same after this move as after another, if that can be asked."""
    if len(turn.actions) < 2 or len(agents := turn.environment.possible_agents) < 2:
        return []
    afters = [Turns().step(turn, each, seeded(0))[0] for each in (move, move - 1)]
    if not all(after.actions for after in afters):
        return []
    first, second = (after.environment.observe(agents[1 - turn.player]) for after in afters)
    return [state_key(first) == state_key(second)]


def _seen(turn: Turn) -> int:
    environment = turn.environment
    views = [environment.observe(agent) for agent in environment.agents]
    return state_key(
        (views, turn.actions, turn.player, [*map(float, environment.rewards.values())])
    )


def is_under_way(environment: Any) -> bool:
    """Whether it has been reset, and has left its first state since."""
    try:
        now = _seen(turn_of(copied(environment), 0))
    except (AttributeError, AssertionError):
        return False
    return now != _seen(first_turn(environment))
