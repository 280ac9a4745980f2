"""What a subclass of a built-in class defines is used, or is refused by name."""

import dataclasses
import functools
import inspect

import pytest

import aixilab as ax
from tests.conftest import ROOT
from tests.fixtures import subclasses

FILE = ROOT / "tests/fixtures/subclasses.py"
BUILT_IN = [each for name in ax.__all__ if hasattr(each := getattr(ax, name), "overridable")]
GAME = ax.PGame(depth=3)


def recording(base, names, called):
    def override(name):
        inherited = inspect.getattr_static(base, name)
        function = getattr(inherited, "fget", inherited)

        @functools.wraps(function)
        def method(*arguments, **keywords):
            called.add(name)
            return function(*arguments, **keywords)

        return method if function is inherited else property(method)

    return type("Mine", (base,), {name: override(name) for name in names})


@pytest.mark.parametrize("base", BUILT_IN, ids=lambda base: base.name)
def test_every_method_but_the_overridable_is_refused_by_name(base):
    keys = {field.name for field in dataclasses.fields(base)}
    names = {name for name in dir(base) if not name.startswith(("__", "_abc"))} | keys
    harmless = {"name", "behaviour_version", "overridable"}
    for name in (names | {"step", "rollout", "search"}) - base.overridable() - harmless:
        with pytest.raises(ax.InputError, match=f"Mine defines {name}, which {base.__name__}"):
            type("Mine", (base,), {name: lambda self: None})()


@pytest.mark.parametrize(
    ("base", "keys"),
    [
        (ax.UCT, {}),
        (ax.UCT, {"trees": 2, "share_every": 4}),
        (ax.MonteCarlo, {"halving": True}),
        (ax.AlphaBeta, {}),
        (ax.Deepening, {}),
    ],
)
def test_a_planners_overrides_are_called(base, keys):
    called = set()
    ax.plan(GAME, planner=recording(base, base.overridable(), called)(**keys), budget=20)
    assert called == base.overridable()


def test_a_games_own_solver_does_not_go_round_an_override():
    called = set()
    late = "2252576253462244111563365343671351441"
    ax.plan(ax.ConnectFour(), late, planner=recording(ax.AlphaBeta, ["start"], called)())
    assert called == {"start"}


@pytest.mark.parametrize(("base", "position"), [(ax.PGame, "0"), (ax.Sailing, "1:1:0:0")])
def test_a_domains_overrides_are_called(base, position):
    called = set()
    domain = recording(base, base.overridable(), called)()
    ax.plan(domain, position, budget=4)
    ax.compare(domain, {"uct": ax.UCT()}, [4], instances=1, repeats=1)
    assert called == base.overridable()


def test_a_machines_overrides_are_called():
    called, names = set(), ax.CTW.overridable() - {"draw"}
    ax.predict("0101", machine=recording(ax.CTW, names, called)(), effort=2)
    assert called == names


def test_a_mode_that_would_skip_an_override_refuses_it():
    with pytest.raises(ax.InputError, match=r"parallel=split would ignore Mine\.start"):
        recording(ax.UCT, ["start"], set())(parallel="split")
    with pytest.raises(ax.InputError, match=r"OnlinePredictor would ignore Mine\.predict"):
        ax.OnlinePredictor(recording(ax.CTW, ["predict"], set())(), 2)


@pytest.mark.parametrize(
    ("bases", "body", "message"),
    [
        ((ax.ConnectFour,), {"discount": 0.9}, "Mine defines discount"),
        ((ax.ConnectFour,), {"start": lambda self: 0}, r"must be a method start\(self, seed\)"),
        ((ax.ConnectFour,), {"traits": lambda self: 0}, "traits must be a property"),
        ((type("Mixin", (), {"evaluate": abs}), ax.Othello), {}, "Mine defines evaluate"),
        ((ax.UCT,), {"backup": "power"}, "backup=power must be one of"),
        ((ax.UCT,), {"__init__": lambda self: ax.UCT.__init__(self, leaf="value")}, "leaf=value"),
    ],
)
def test_what_would_be_ignored_is_refused(bases, body, message):
    with pytest.raises(ax.InputError, match=message):
        type("Mine", bases, body)()


@pytest.mark.parametrize(
    ("line", "name"),
    [("plan planner", "Selecting"), ("plan domain", "Misere"), ("predict machine", "Windowless")],
)
def test_a_file_is_refused_in_the_librarys_words(aixilab, line, name):
    with pytest.raises(ax.InputError, match=f"{name} defines") as refusal:
        getattr(subclasses, name)()
    ran = aixilab(f"{line}={FILE}:{name}")
    assert ran.status == 2
    assert str(refusal.value) in ran.err


def test_other_defaults_and_overrides_hold_at_both_doors(aixilab):
    result = ax.plan(subclasses.Shallow(), planner=subclasses.Bold(), budget=50)
    plain = ax.plan(GAME, planner=ax.UCT(exploration=2), budget=50)
    assert result.visits == dict(zip("ab", plain.visits.values(), strict=True))
    line = f"plan domain={FILE}:Shallow planner={FILE}:Bold budget=50"
    assert aixilab(line).result == dict(result)
    assert aixilab(line, "planner.exploration=3").result["planner"]["exploration"] == 3


def test_a_machines_other_default_holds_at_both_doors(aixilab):
    loss = ax.predict("0011" * 9, machine=ax.CTW(depth=1)).log_loss_bits
    assert ax.predict("0011" * 9, machine=subclasses.Forgetful()).log_loss_bits == loss
    line = f"predict sequence={'0011' * 9} machine={FILE}:Forgetful"
    assert aixilab(line).result["mean_log_loss_bits"] == loss


def test_a_subclass_may_pass_its_settings_on():
    class Tiny(ax.PGame):
        def __init__(self):
            super().__init__(depth=3)

    assert ax.plan(Tiny(), budget=9).visits == ax.plan(GAME, budget=9).visits


def test_a_subclass_with_choose_is_a_users_own_planner(aixilab):
    ours = ax.plan(GAME, planner=subclasses.Last(), budget=9).visits
    assert (
        ours == aixilab(f"plan planner={FILE}:Last budget=9").result["visits"] == {"0": 0, "1": 1}
    )


@pytest.mark.slow
def test_subclasses_reach_rays_workers(aixilab):
    line = f"plan domain={FILE}:Shallow planner={FILE}:Bold planner.trees=2 budget=50"
    assert aixilab(line, "cluster=local", "cluster.workers=1").result == aixilab(line).result

    class Local(ax.UCT):
        trees = 2

    inline = ax.plan(GAME, planner=Local(), budget=50)
    assert dict(ax.plan(GAME, planner=Local(), budget=50, workers=1)) == dict(inline)
