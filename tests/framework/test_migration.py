"""A run that was stored before a key existed repeats with the behaviour that it had."""

from types import SimpleNamespace

import pytest

from aixilab.framework.stored.migration import config_to_repeat


def repeated(config):
    return config_to_repeat(SimpleNamespace(manifest={"config": config}))


@pytest.mark.parametrize("name", ["uct", "mc", "mmmc"])
def test_old_planners_keep_the_systems_mathematics(name):
    config = repeated(
        {"planner": {"_target_": name}, "planner_settings": {"a": {"_target_": name}}}
    )
    assert (
        config["planner"]["system_math"] is config["planner_settings"]["a"]["system_math"] is True
    )


def test_an_old_mixture_gains_no_member_and_keeps_what_it_stored():
    machine = repeated({"machine": {"_target_": "universal", "formulas": 64}})["machine"]
    assert (machine["combination_length"], machine["stencils"], machine["formulas"]) == (0, 0, 64)
