import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import aixilab


def test_every_public_name_can_be_had():
    assert sorted(aixilab.__all__) == sorted(
        name for names in aixilab._HOMES.values() for name in names.split()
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


def test_a_result_has_frozen_typed_fields_and_rows_that_show_as_a_table():
    result = aixilab.predict("0101010", machine=aixilab.CTW())
    assert (
        result.prediction == result.rows[0].prediction == result["sequences"][0]["prediction"] == 1
    )
    assert result.top_programs[0].machine == "ctw"
    assert "<table" in result.rows._repr_html_()
    with pytest.raises(AttributeError):
        result.alphabet = 3
    move = aixilab.plan(aixilab.TicTacToe(), "1425", planner=aixilab.AlphaBeta())
    assert [row.action for row in move.rows if row.chosen] == [str(move.action)]
    assert move.action_values == move["values"]
    assert list(move.values()) == [move[key] for key in move]
    assert "chosen" in repr(move.rows)
    assert isinstance(move, aixilab.Result)


def test_the_result_of_several_sequences_has_no_single_prediction():
    result = aixilab.predict(np.array([[0, 0, 0], [1, 1, 1]]), machine=aixilab.CTW())
    assert [row.prediction for row in result.rows] == [0, 1]
    with pytest.raises(AttributeError, match="there are 2 sequences"):
        _ = result.prediction


def test_a_result_survives_json_and_pickle():
    result = aixilab.compare(aixilab.PGame(depth=4), {"uct": aixilab.UCT()}, [4], instances=3)
    stored = type(result).from_stored(json.loads(json.dumps(dict(result))), result.timing)
    assert stored.rows == result.rows
    assert repr(stored) == repr(result) == repr(pickle.loads(pickle.dumps(result)))
