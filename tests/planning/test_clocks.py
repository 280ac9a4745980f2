"""A split search under a budget of seconds: on real cores, or on a simulated clock."""

import threading

import pytest

from aixilab.foundation.threads import Crew
from aixilab.planning.split import clock
from aixilab.planning.split.clock import TimedTeam

MATCH = "match budget=0.003 budget_unit=seconds games=2 max_moves=4 figures=false"
SPLIT = "uct:trees=2:parallel=split"


def test_a_simulated_clock_charges_the_slowest_part_and_a_message_to_each(monkeypatch):
    class Parts:
        def ask(self, messages):
            times = [each if isinstance(each, int | None) else 0.25 for each in messages]
            now[0] += sum(filter(None, times))
            return [each and ("done", each) for each in times]

    now = [0.0]
    monkeypatch.setattr(clock, "work_clock", lambda: now[0])
    monkeypatch.setattr(clock, "_seconds_to_wake_a_thread", lambda: 0.25)
    for simulated, charged in [(True, 7 + 2 * 0.5), (False, 10)]:
        started = (team := TimedTeam(Parts(), 3, simulated)).now()
        assert team.ask([3, None, 7]) == ["done", None, "done"]
        assert team.now() - started == charged


@pytest.mark.parametrize(
    ("keys", "planner", "warning"),
    [
        ("cluster=inline", SPLIT, "clock was simulated"),
        ("cluster=inline", f"{SPLIT}:clock=real", "took turns on fewer cores"),
        ("cluster=auto cluster.workers=2", SPLIT, None),
        ("cluster=auto cluster.workers=2", f"{SPLIT}:reuse=true", None),
        ("cluster=auto cluster.workers=2", f"{SPLIT}:clock=simulated", "clock was simulated"),
        ("cluster=auto cluster.workers=2", "uct:trees=3:parallel=split", "clock was simulated"),
        pytest.param("cluster=local cluster.workers=2", SPLIT, None, marks=pytest.mark.slow),
    ],
)
def test_a_timed_match_gives_a_core_to_each_part_or_says_that_it_did_not(
    aixilab, keys, planner, warning
):
    result = aixilab(f"{MATCH} {keys}", f"planners=[{planner},uct]").result
    about_clocks = [text for text in result["warnings"] if "clock" in text.split(": ", 1)[-1]]
    assert [warning in text for text in about_clocks] == [True] * bool(warning)
    assert result.get("simulated_clock", False) == (warning == "clock was simulated")


def test_one_decision_stays_on_the_real_clock(aixilab):
    line = "plan planner.trees=2 planner.parallel=split budget=0.01 budget_unit=seconds"
    assert "took turns" in " ".join(aixilab(line, "cluster=inline").result["warnings"])


@pytest.mark.parametrize(
    ("budget", "is_told"), [("budget=0.002 budget_unit=seconds", True), ("budget=100", False)]
)
def test_time_that_goes_to_messages_is_told_where_it_counts(aixilab, budget, is_told):
    line = "plan planner.trees=32 planner.parallel=split planner.clock=simulated cluster=inline"
    warnings = " ".join(aixilab(f"{line} {budget}").result["warnings"])
    assert ("waited for the coordinator" in warnings) == is_told


def test_a_crew_works_at_once_and_passes_on_a_helpers_error():
    crew, meeting = Crew(3), threading.Barrier(3, timeout=30)
    assert sorted(crew.call([meeting.wait] * 3)) == [0, 1, 2]

    def fail_on_a_helper():
        meeting.wait()
        return 1 / (threading.current_thread() is caller)

    caller = threading.current_thread()
    with pytest.raises(ZeroDivisionError):
        crew.call([fail_on_a_helper] * 3)
