"""PettingZoo's games as domains, against our own forms of the same games."""

import pickle

import pytest

import aixilab as ax
from aixilab.domains.pettingzoo.domain import LivePettingZoo
from aixilab.foundation.randomness import seeded

pettingzoo = pytest.importorskip("pettingzoo")
pytest.importorskip("pygame")


def test_connect_four_is_ours_move_for_move():
    theirs, ours = ax.PettingZoo(id="classic/connect_four_v3"), ax.ConnectFour()
    for game in range(3):
        rng, left, right = seeded(game), theirs.start(0), ours.start(0)
        while right.move_count:
            assert ([each + 1 for each in left.actions], left.sign) == (right.actions, right.sign)
            move = rng.integers(right.move_count)
            left.after(0, rng)  # It must leave no trace.
            (left, paid), (right, due) = left.after(move, rng), right.after(move, rng)
            assert paid == due
        assert not left.move_count


def test_a_game_in_progress_is_planned_from_and_left_as_it_is():
    game = pettingzoo.make("aec", "classic/tictactoe_v3")
    game.reset()
    for action in (0, 3, 1, 4):
        game.step(action)
    result = ax.plan(game, state=game, planner=ax.UCT(solver=True), budget=100)
    assert (result.action, result.outcomes["2"]) == (2, "win")
    assert game.observe("player_1")["action_mask"].sum() == 5
    with pytest.warns(UserWarning, match="was reset"):
        ax.plan(game, budget=2)


def test_a_position_survives_the_way_to_a_worker():
    problem = ax.PettingZoo(id="classic/connect_four_v3").at("3:3:3:3:3:3", 0)
    arrived = pickle.loads(pickle.dumps(problem))
    assert arrived.after(0, seeded(0))[0].actions == [0, 1, 2, 4, 5, 6]


def tictactoe_with(**methods):
    from pettingzoo.classic.tictactoe.tictactoe import raw_env

    return type("Changed", (raw_env,), {name: make(raw_env) for name, make in methods.items()})()


def with_chance(base):
    def reset(self, seed=None, options=None):
        base.reset(self)
        self.board.play_turn(1, seed % 9)

    return reset


def with_a_bonus(base):
    def step(self, action):
        base.step(self, action)
        self.rewards["player_1"] += 1

    return step


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ax.PettingZoo(id="classic/none"), "cannot make classic/none"),
        (lambda: pettingzoo.make("parallel", "classic/rps_v2"), "move at once"),
    ],
)
def test_a_game_that_a_search_would_get_wrong_is_refused(make, message):
    with pytest.raises(ax.InputError, match=message):
        ax.plan(make(), budget=2)


def test_a_move_that_the_other_player_hides_changes_nothing():
    domain = ax.PettingZoo(id="classic/rps_v2", options={"max_cycles": 1}, particles=20)
    rock, paper = (ax.plan(domain, position, budget=20) for position in ("0", "1"))
    assert rock.action_values == paper.action_values
    with pytest.raises(ax.InputError, match="position="):
        ax.plan(domain, state=pettingzoo.make("aec", "classic/rps_v2"))


def test_a_random_start_is_found_again_by_resetting():
    domain = LivePettingZoo(id="it", instance=tictactoe_with(reset=with_chance), particles=3)
    problems = [domain.start(seed) for seed in range(3)]
    assert len({tuple(each.actions) for each in problems}) > 1
    assert [each.imagined().actions for each in problems] == [each.actions for each in problems]


def test_rewards_that_do_not_sum_to_zero_go_to_each_player():
    problem = LivePettingZoo(id="it", instance=tictactoe_with(step=with_a_bonus)).start(0)
    assert problem.after(0, seeded(0))[0].returns == (1, 0)


class Race(pettingzoo.AECEnv):
    """Each of three takes 0, 1 or 2 once, gets as much, and is then out."""

    def __init__(self):
        self.possible_agents = ["a", "b", "c"]

    def action_space(self, agent):
        from gymnasium.spaces import Discrete

        return Discrete(3)

    def observe(self, agent):
        return tuple(self.taken)

    def reset(self, seed=None, options=None):
        self.agents, self.agent_selection, self.taken = [*self.possible_agents], "a", []
        for name in ("rewards", "_cumulative_rewards", "terminations", "truncations"):
            setattr(self, name, dict.fromkeys(self.agents, 0))
        self.infos = {agent: {} for agent in self.agents}

    def step(self, action):
        agent = self.agent_selection
        if self.terminations[agent]:
            self.agents.remove(agent)
            self.agent_selection = self.agents[0]
            return
        self.taken.append(action)
        self.rewards = {each: action * (each == agent) for each in self.agents}
        self.terminations[agent] = True


def test_three_agents_who_leave_one_by_one_each_take_the_most():
    result = ax.match(Race(), ["uct", "mc"], budget=60, games=3)
    assert [game.returns for game in result.games] == [[2, 2, 2]] * 3
