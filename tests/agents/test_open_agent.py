"""`ax.Agent` in a user's loop, a user's agent in both commands, first observations and masks."""

import copy
import itertools
import pickle

import pytest

import aixilab as ax
from aixilab.agents import lives
from aixilab.foundation.randomness import seeded
from tests.agents import tasks
from tests.agents.test_models import Coins
from tests.conftest import ROOT

STICKY = f"{ROOT}/docs/examples/sticky.py:Sticky"


class Shelves:
    """Shows a shelf. Only two of its six boxes may be opened, and the second of those pays."""

    actions, observations = 6, 3

    def first_observation(self, rng):
        self.shelf = rng.integers(3)
        return self.shelf

    def action_mask(self):
        return [box // 2 == self.shelf for box in range(6)]

    def step(self, action, rng):
        assert self.action_mask()[action]
        return self.first_observation(rng), action % 2 - 1


def run_in(agent, task, cycles, rng):
    actions = []
    for _ in range(cycles):
        actions.append(action := agent.act())
        observation, reward, ended = task.step(action, rng)
        agent.observe(action, 2 if ended else observation, reward, ended)
        if ended:
            agent.begin(observation)
    return actions


def test_in_a_loop_it_learns_predicts_and_values():
    agent, corridor = ax.Agent(actions=2, observations=4), tasks.Corridor(3)
    agent.begin(corridor.cue)
    run_in(agent, corridor, 403, seeded(0))
    right, wrong = corridor.cue, 1 - corridor.cue
    assert agent.act(explore=False) == right
    assert sum(x for (_, reward), x in agent.predict(right).items() if reward == 1) > 0.95
    assert agent.action_values() == pytest.approx({right: 1, wrong: -1}, abs=0.3)
    assert sum(agent.posterior().values()) == pytest.approx(1)
    assert "the state is in" in next(iter(agent.explanations()))


@pytest.mark.parametrize(
    "keys", [{}, {"planner": "uct", "budget": 20}, {"exploration": "thompson"}]
)
@pytest.mark.parametrize("stop", [0, 40, 41])
def test_neither_questions_nor_saving_change_what_it_does(keys, stop, tmp_path):
    unbroken = run_in(ax.Agent(2, 4, **keys), tasks.Corridor(3), 90, seeded(0))
    agent, corridor, rng, actions = ax.Agent(2, 4, **keys), tasks.Corridor(3), seeded(0), []
    for _ in range(stop):
        actions += run_in(agent, corridor, 1, rng)
        agent.predict(0), agent.action_values(), agent.posterior(), agent.explanations()
    agent.save(tmp_path / "agent")
    for twin in (ax.Agent.load(tmp_path / "agent"), pickle.loads(pickle.dumps(agent)), agent):
        assert (
            actions + run_in(twin, copy.copy(corridor), 90 - stop, copy.deepcopy(rng)) == unbroken
        )


def test_a_file_that_cannot_be_loaded_says_why(tmp_path):
    ax.Agent(2, 1, model=Coins).save(path := tmp_path / "agent")
    with pytest.raises(ax.InputError, match="pass model= again"):
        ax.Agent.load(path)
    assert ax.Agent.load(path, model=Coins).posterior() == {"Coins": 1}
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(ax.InputError, match="is damaged"):
        ax.Agent.load(path)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda agent: agent.observe(2, 0, 0), "the action 2 is outside 0 to 1"),
        (lambda agent: agent.observe(0, 3, 0), "the observation 3, outside its 0 to 2"),
        (lambda agent: agent.observe(0, 0, float("nan")), "not a finite number"),
        (lambda agent: agent.act(mask=[1]), "for each of the 2 actions"),
        (lambda agent: agent.act(mask=[0, 0]), "allows no action"),
        (lambda agent: (agent.observe(0, 0, 0), agent.begin(1)), "begin must come first"),
        (lambda agent: ax.Agent(2, 3, cycles=5), "cycles"),
        (lambda agent: ax.Agent(2, 3, planner="hlq"), "has no model"),
        (lambda agent: ax.Agent(2, 3, model="oracle"), "built-in environments"),
        (lambda agent: ax.Agent(2, 3, planner="value_iteration", budget=5), "takes no budget="),
        (lambda agent: ax.Agent(2, 3, model=Coins, exploration="knowledge"), "a model that counts"),
    ],
)
def test_bad_input_is_named(call, complaint):
    with pytest.raises(ax.InputError, match=complaint):
        call(ax.Agent(2, 3))


@pytest.mark.parametrize(
    "planner", ["default", "uct", "expectimax", "hlq", "q_lambda", "freq", "qlearning", "random"]
)
def test_no_agent_takes_an_action_that_a_mask_forbids(planner):
    result = ax.run_agent(
        Shelves(), planner=planner, cycles=150, eval_cycles=40, repeats=1, points=2
    )
    assert result.reward_per_cycle == 0 or planner in ("qlearning", "random")


def test_it_is_told_the_first_observation_and_the_masks_of_gymnasium():
    gymnasium = pytest.importorskip("gymnasium")

    class Watcher:
        def begin(self, observation):
            self.seen = observation

        def act(self, mask, explore):
            assert (mask == taxi.action_mask(self.seen)).all()
            return int(mask.argmax())

        def observe(self, action, observation, reward, learn):
            self.seen = observation

    taxi = gymnasium.make("Taxi-v4").unwrapped
    result = ax.run_agent(
        ax.Gymnasium(id="Taxi-v4"), planner=Watcher, cycles=450, eval_cycles=9, repeats=1, points=2
    )
    assert result.life_reward_per_cycle == -1


def test_one_class_serves_as_an_agent_in_both_commands(aixilab):
    ran = aixilab(
        f"agent environment=coin_flip planner={STICKY} planner.enough=1 cycles=600 repeats=2"
    )
    assert 0.65 < ran.result["life_reward_per_cycle"] < 0.8
    assert "cannot be told to stop exploring" in ran.err
    assert aixilab(f"aiq planners=[{STICKY}] count=2 cycles=20").status == 0
    assert "takes no budget=" in aixilab(f"agent planner={STICKY} budget=5").err


def test_our_agent_has_the_interface_of_a_users():
    assert ax.aiq({"loop": ax.Agent}, count=3, cycles=100).rows[0].aiq > 10
    assert (
        ax.run_agent(
            Shelves(), planner=ax.Agent, cycles=60, eval_cycles=20, repeats=1
        ).reward_per_cycle
        == 0
    )


@pytest.mark.slow
def test_a_users_planner_searches_in_the_mixture_in_both_commands():
    class Greedy:
        def choose(self, problem, budget, rng):
            return [problem.after(move, rng)[1] for move in range(problem.move_count)]

    assert ax.run_agent("coin_flip", planner=Greedy(), cycles=200, repeats=1).reward_per_cycle > 0.7
    assert ax.aiq([Greedy()], count=8, cycles=60).rows[0].aiq > 10


class Shared:
    """A copy of it would share its clock."""

    actions, observations, tick = 2, 1, None

    def step(self, action, rng):
        if self.tick is None:
            clock = itertools.count()
            self.tick = lambda: next(clock)
        return 0, int(action == (self.tick() % 7 > 2))


@pytest.mark.parametrize(
    ("environment", "copies"), [("biased_rps", True), (Shelves(), True), (Shared(), False)]
)
def test_points_replay_a_life_only_if_it_cannot_be_copied_and_never_change_it(
    environment, copies, monkeypatch
):
    replayed, relive = [], lives.Living.relive
    monkeypatch.setattr(
        lives.Living, "relive", lambda self, x: replayed.append(len(x)) or relive(self, x)
    )
    one, ten = (
        ax.run_agent(environment, cycles=200, eval_cycles=50, repeats=1, points=n) for n in (1, 10)
    )
    assert (one.replay, one.life_reward_per_cycle) == (ten.replay, ten.life_reward_per_cycle)
    assert (sum(replayed) == 0) == copies
