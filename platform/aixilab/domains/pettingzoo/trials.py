"""Whether a planner may search an environment, as far as a few random games can show."""

from typing import Any, NamedTuple

from aixilab.domains.compiled_keys import state_key
from aixilab.domains.pettingzoo.turns import Turn, Turns, copied, turn_of
from aixilab.foundation.errors import InputError
from aixilab.foundation.outside_chance import Generators
from aixilab.foundation.randomness import seeded

_GAMES, _MOVES_COMPARED, _MOST_MOVES = 4, 8, 400
_ANY = Turns(pays_each=True)


class Trials(NamedTuple):
    rewards: list[tuple[tuple[float, ...], bool]]
    """Each step's, with whether it ended its game."""
    has_chance: bool
    """Its generator is then a part of the state that nobody sees."""
    hides_moves: bool


def first_turn(environment: Any, seed: int = 0) -> Turn:
    environment = copied(environment)
    with Generators().seeded(seed):
        environment.reset(seed=seed)
    return turn_of(environment, 0)


def check_kind(name: str, environment: Any) -> None:
    if not hasattr(environment, "agent_iter"):
        raise InputError(f"the agents of {name} move at once; wrap it in parallel_to_aec")
    agents = environment.possible_agents
    for space in map(environment.action_space, agents):
        if type(space).__name__ != "Discrete":
            raise InputError(f"{name} has the actions {space}; a domain needs Discrete ones")


def tried(name: str, environment: Any) -> Trials:
    """Refuses one whose copies differ from it."""
    rng, rewards, has_chance = seeded("trials"), [], False
    unseen: list[list[bool]] = [[] for _ in environment.possible_agents]
    for game in range(_GAMES):
        turn, twin = first_turn(environment), first_turn(environment, seed=game + 1)
        for number in range(_MOST_MOVES):
            has_chance |= number < _MOVES_COMPARED and _seen(turn) != _seen(twin)
            if not turn.actions:
                break
            move = rng.integers(len(turn.actions))
            if number >= _MOVES_COMPARED:
                turn, reward = _ANY.step_in_place(turn, move)
            else:
                unseen[turn.player].extend(_hides(turn, move))
                turn, reward = _step_beside_a_copy(name, turn, move)
                twin = twin if has_chance else _ANY.step_in_place(twin, move)[0]
            rewards.append((reward, not turn.actions))
    return Trials(rewards, has_chance, any(2 * sum(own) > len(own) for own in unseen))


def _step_beside_a_copy(name: str, turn: Turn, move: int) -> tuple[Turn, tuple[float, ...]]:
    try:
        of_copy, _ = _ANY.step(turn, move, seeded(0))
    except (AttributeError, AssertionError):  # As of one that is made anew, and awaits a reset.
        of_copy = None
    after, reward = _ANY.step_in_place(turn, move)
    if of_copy is None or _seen(of_copy) != _seen(after):
        raise InputError(
            f"a copy of {name} does not go on as the original does; it must survive "
            "copy.deepcopy, and take any chance from a generator of its own"
        )
    return after, reward


def _hides(turn: Turn, move: int) -> list[bool]:
    """Whether the next player sees the same after this move as after another, if that can be asked."""
    if len(turn.actions) < 2 or (players := len(turn.environment.possible_agents)) < 2:
        return []
    afters = [_ANY.step(turn, each, seeded(0))[0] for each in (move, move - 1)]
    if not all(after.actions for after in afters):
        return []
    first, second = (_ANY.observe(after, (turn.player + 1) % players) for after in afters)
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
