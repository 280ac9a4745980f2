import copy
import itertools
import math
import pickle
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aixilab.agents.agent import SearcherDesign
from aixilab.agents.environments.games import BiasedRPS, CoinFlip
from aixilab.agents.environments.tigers import Tiger
from aixilab.agents.expectimax import action_values
from aixilab.agents.format1 import programs
from aixilab.agents.format1.history import OBSERVATION, PAST, REWARD
from aixilab.agents.format1.imagination import Moment
from aixilab.agents.format1.models import CTWModel, ProgramsModel, UniversalModel
from aixilab.agents.oracle import Oracle
from aixilab.foundation.randomness import seeded
from aixilab.planning.interface import Budget
from aixilab.planning.planners.uct import UCT
from tests.references import context_trees

BINARY = CoinFlip()
"""Only its spaces matter here: two actions, two observations, and rewards of 0 and 1."""
PERCEPTS = [(0, 0), (0, 1), (1, 0), (1, 1)]
cycles = st.lists(st.tuples(*[st.integers(0, 1)] * 3), max_size=10)


def taught(model, history, environment=BINARY, **settings):
    agent = SearcherDesign(model=model, planner=UCT(backup="bellman"), **settings).start(
        environment
    )
    agent.observe(history)
    return agent


def lived(environment, count):
    world, rng = environment.start(seeded(0)), seeded(1)
    return [
        (action := rng.integers(environment.spaces.actions), *world(action)) for _ in range(count)
    ]


@given(cycles, st.integers(0, 3), st.sampled_from([0, 1, 2.5]))
def test_ctw_is_the_sum_over_all_trees(history, depth, seen_weight):
    model = CTWModel(depth=depth, pseudocount=1, seen_weight=seen_weight).start(BINARY)
    predicted = 1.0
    for action, observation, reward in history:
        predicted *= model.percepts(action)[observation, reward]
        model.observe([(action, observation, reward)])
    symbols = [0, 0, 0] + [
        symbol
        for action, observation, reward in history
        for symbol in (action, reward, observation)
    ]
    expected = math.prod(
        context_trees.probability(
            [(tuple(symbols[:at][::-1]), symbols[at]) for at in range(3 + kind, len(symbols), 3)],
            depth,
            seen_weight=seen_weight,
        )
        for kind in (REWARD, OBSERVATION)
    )
    assert predicted == pytest.approx(expected)
    assert 2 ** model.log2_tree_masses.sum() == pytest.approx(expected)


def test_programs_keep_krafts_inequality_and_fit_their_rows():
    assert 0.98 < sum(2.0**-token.bits for token in programs._TOKENS) <= 1
    # Ten tokens are impossible, and eleven take six leaves and five operations.
    assert programs.MAX_LENGTH < 6 * 3 + 5 * 4


def run_formula(text, history, action, reward):
    """A printed program, as Python reads it."""

    def stream(column, now):
        return {
            len(history) - lag: history[-lag][column] if lag <= len(history) else 0
            for lag in range(1, 17)
        } | {len(history): now}

    name, expression = text.split(" = ", 1)
    value = eval(
        expression,
        {"t": len(history), "a": stream(0, action), "o": stream(1, None), "r": stream(2, reward)},
    )
    return min(max(value, 0), 1) if name == "r[t]" else value % 2


def test_expectimax_is_the_best_of_all_policies_over_the_listed_environments():
    """argmax over i of sum_j R[i, j] p_j, with each policy played against each pair of programs."""
    past, horizon = [(1, 0, 1)], 3
    classes = []
    for kind in (REWARD, OBSERVATION):
        listed = [
            (programs.formula(code, kind), 2.0**-bits)
            for bits in range(1, 8)
            for code in programs.programs_of(bits)
        ]
        fitting = [
            (text, weight)
            for text, weight in listed
            if run_formula(text, [], 1, 1) == past[0][2 if kind == REWARD else 1]
        ]
        classes.append(
            [(text, weight / sum(weight for _, weight in fitting)) for text, weight in fitting]
        )
    # What each environment answers to each plan of actions.
    worlds = Counter()
    for (reward_rule, p), (observation_rule, q) in itertools.product(*classes):
        answers = {}
        for plan in itertools.product((0, 1), repeat=horizon):
            history = list(past)
            for action in plan:
                reward = run_formula(reward_rule, history, action, None)
                history.append(
                    (action, run_formula(observation_rule, history, action, reward), reward)
                )
                answers[plan[: len(history) - 1]] = history[-1][1:]
        worlds[tuple(answers.items())] += p * q

    def total(policy):
        expected = 0.0
        for answers, chance in worlds.items():
            plan, percepts = (), ()
            for _ in range(horizon):
                plan += (policy.get(percepts, 0),)
                percepts += (dict(answers)[plan],)
            expected += chance * sum(reward for _, reward in percepts)
        return expected

    def best(first):
        # The choices after different second percepts do not interact, so each is tried on its own.
        totals = []
        for seconds in itertools.product((0, 1), repeat=4):
            policy = {(): first} | {
                (percept,): action for percept, action in zip(PERCEPTS, seconds, strict=True)
            }
            base = total(policy)
            totals.append(
                base
                + sum(
                    max(total(policy | {pair: 1}) - base, 0)
                    for pair in itertools.product(PERCEPTS, repeat=2)
                )
            )
        return max(totals)

    model = taught(ProgramsModel(max_length=7), past).model
    assert action_values(model, 2, horizon) == pytest.approx([best(0), best(1)], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "environment", "count", "discount"),
    [
        (CTWModel(depth=3), BINARY, 3, 1.0),
        (CTWModel(depth=2, pseudocount=3, seen_weight=2), BINARY, 1, 1.0),
        (UniversalModel(max_length=12, depth=4), BINARY, 2, 0.5),
        (ProgramsModel(max_length=12), BINARY, 0, 1.0),
        (Oracle(), Tiger(), 0, 1.0),
    ],
)
def test_uct_converges_to_expectimax_and_leaves_the_model_as_it_was(
    model, environment, count, discount
):
    agent = taught(model, lived(environment, count), environment, horizon=3, discount=discount)
    exact = action_values(agent.model, environment.spaces.actions, 3, discount)
    before = pickle.dumps(agent.model)
    root = (
        UCT(backup="bellman", exploration=100).start(agent.problem(), 0).run_until(Budget(400_000))
    )
    low, high = environment.spaces.reward_range
    assert root.values == pytest.approx(exact, abs=0.012 * (high - low))
    action_values(agent.model, environment.spaces.actions, 2)
    assert pickle.dumps(agent.model) == before


@pytest.mark.slow
@pytest.mark.parametrize("count", [0, 2])
def test_imagined_episodes_follow_the_mixture_with_what_they_would_teach_it(count):
    model = CTWModel(depth=2, pseudocount=4, seen_weight=1)
    agent = taught(model, lived(BiasedRPS(), count), BiasedRPS())
    simulator, rng, drawn = agent.problem().simulator.inner, seeded(0), Counter()
    for _ in range(episodes := 20_000):
        moment = Moment(0, 0, 0)
        for action in range(3):
            moment, _ = simulator.step(moment, action, rng)
        drawn[tuple(simulator.scratch.symbols[PAST + REWARD : PAST + 9 : 3] - 1)] += 1
    for rewards in itertools.product((-1, 0, 1), repeat=3):
        chance = chance_of(rewards, agent.model)
        assert drawn[rewards] / episodes == pytest.approx(
            chance, abs=4 * (chance / episodes) ** 0.5
        )


def chance_of(rewards, model, action=0):
    """With the actions 0, 1, ..., and whatever is observed."""
    if not rewards:
        return 1.0
    total = 0.0
    for (observation, reward), chance in model.percepts(action).items():
        if reward == rewards[0]:
            (wiser := copy.deepcopy(model)).observe([(action, observation, reward)])
            total += chance * chance_of(rewards[1:], wiser, action + 1)
    return total


def test_a_new_context_expects_the_few_rewards_that_occur_in_a_wide_range():
    history = lived(Tiger(), 30)
    shares = [
        sum(
            chance
            for (_, reward), chance in taught(model, history, Tiger()).model.percepts(0).items()
            if reward in (-100, -1, 10)
        )
        for model in (CTWModel(depth=0, pseudocount=1e9, seen_weight=weight) for weight in (0, 1))
    ]
    assert shares == pytest.approx([3 / 111, (3 + 3 / 111) / 4], rel=1e-5)


def test_chance_nodes_tell_rewards_apart():
    problem, rng = taught(CTWModel(), []).problem(), seeded(0)
    keys = {problem.simulator.key(problem.after(0, rng)[0].state) for _ in range(200)}
    assert len(keys) == len(PERCEPTS)


def test_thompson_draws_average_to_the_posterior_and_differ():
    agent = taught(
        CTWModel(depth=0, pseudocount=2, seen_weight=0), [(0, 0, 1)] * 6 + [(0, 0, 0)] * 2
    )
    means = [agent.problem(world).after(0, seeded(0))[1] for world in range(1, 1501)]
    assert sum(means) / 1500 == pytest.approx(0.7, abs=0.015)
    variance_of_beta_7_3 = 21 / 1100
    assert sum((mean - 0.7) ** 2 for mean in means) / 1500 == pytest.approx(
        variance_of_beta_7_3, rel=0.12
    )
    assert agent.problem(5).after(0, seeded(1))[1] == means[4]


def test_programs_that_agree_on_the_past_are_all_kept():
    # With only action 0 so far, "r = a" and "r = 0" have agreed, and one step must tell them apart.
    for reward, survivor in ((1, "r[t] = a[t]"), (0, "r[t] = 0")):
        agent = taught(ProgramsModel(max_length=12), [(0, 0, 0)] * 30 + [(1, 0, reward)])
        assert agent.explanations()[0][0] == survivor


@settings(max_examples=10)
@given(st.integers(0, 400))
def test_cycles_may_come_one_by_one_or_all_at_once(split):
    history = lived(BiasedRPS(), 400)
    whole = taught(UniversalModel(max_length=12), history, BiasedRPS())
    parts = taught(UniversalModel(max_length=12), history[:split], BiasedRPS())
    for cycle in history[split:]:
        parts.observe([cycle])
    assert whole.model.percepts(1) == parts.model.percepts(1)


def test_a_model_at_its_memory_cap_goes_on_learning():
    model = taught(CTWModel(memory_mb=0.05), lived(BiasedRPS(), 20_000), BiasedRPS()).model
    assert sum(array.nbytes for array in model.trees[:3]) <= 50_000
    (after_rock := copy.deepcopy(model)).observe([(2, 0, -1)])
    assert after_rock.percepts(1)[0, 1] > 0.99
    assert sum(model.percepts(0).values()) == pytest.approx(1)
