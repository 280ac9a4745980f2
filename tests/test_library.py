import subprocess
import sys

import pytest

import aixilab


def test_every_public_name_can_be_had():
    assert sorted(aixilab.__all__) == sorted(
        name for names in aixilab._HOMES.values() for name in names
    )
    assert all(getattr(aixilab, name) for name in aixilab.__all__)


def test_the_library_gives_the_commands_result_as_a_mapping_a_frame_and_a_plot(command):
    result = aixilab.compare(
        aixilab.PGame(depth=6), {"uct": aixilab.UCT()}, [4, 16], instances=9, seed=3
    )
    line = "compare domain.depth=6 planners=[uct] budgets=[4,16] instances=9 seed=3 tracking=off output=json"
    assert dict(result) == command(*line.split()).result
    assert list(result.to_frame()["failure_rate"]) == [
        row["failure_rate"] for row in result["rows"]
    ]
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    assert "95% interval" in repr(result)


def test_the_library_loads_neither_hydra_nor_mlflow_nor_ray(home):
    script = (
        "import sys, aixilab as a; a.predict([0, 1], machine=a.CTW()); a.plan(a.PGame(), budget=1);"
        "a.run_agent('coin_flip', planner='random', cycles=2, eval_cycles=2); print(*sys.modules)"
    )
    assert not {"hydra", "mlflow", "ray"} & set(
        subprocess.check_output([sys.executable, "-c", script], text=True).split()
    )
    assert not home.exists()


def test_bad_input_raises_the_packages_own_error():
    with pytest.raises(aixilab.InputError, match="outside alphabet=2"):
        aixilab.predict([0, 2])
