"""`sweep` and `tune`, for any experiment."""

import os
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import replace
from functools import partial
from typing import Any

from aixilab.commands.sweep import load_sweep
from aixilab.experiments import BUILT_IN
from aixilab.experiments.own.lab import is_in_an_experiment
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import one_line
from aixilab.framework.config.grammar import Choices, Interval, Sweep, sweep_of
from aixilab.framework.config.overrides import Overrides, as_words, combinations
from aixilab.framework.config.schema import build, convert
from aixilab.framework.interface import AnyExperiment
from aixilab.framework.running.checking import checked
from aixilab.framework.running.points import make_point
from aixilab.framework.running.session import run_points
from aixilab.framework.sweeping.result import SweepResult
from aixilab.framework.tuning.result import TuneResult
from aixilab.framework.tuning.search import Tuning, TuningSettings
from aixilab.framework.tuning.space import Space
from aixilab.library.arguments import Arguments
from aixilab.library.experiments import experiment_for, warn_of


def sweep(
    experiment: Callable[..., Any] | str | os.PathLike[str],
    /,
    over: Mapping[str, Iterable[Any] | str] | None = None,
    **keys: Any,
) -> SweepResult:
    """Run `experiment` with every combination of the values in `over`, and with `keys`.

    It is one such as `ax.match`, your own function, or "FILE.py:function". Without `over`, it names
    a sweep such as "figure2", or a sweep file. A point that fails gives a warning.
    """
    _check_place("sweep")
    arguments = Arguments(keys)
    if over is None:
        if callable(experiment) or experiment in BUILT_IN or ".py:" in os.fspath(experiment):
            raise InputError("give the values to sweep as a mapping, such as over={'seed': [0, 1]}")
        words = [f"size={keys.pop('size')}"] if "size" in keys else []
        named = load_sweep(
            [os.fspath(experiment), *words],
            partial(_all_overrides, arguments, keys),
            arguments.files,
        )
        ending = run_points(named.points, named.name, named.report, in_library=True)
    else:
        definition = experiment_for(
            os.fspath(experiment) if isinstance(experiment, os.PathLike) else experiment, arguments
        )
        by_key = {key: _sweep(definition, key, values, keys) for key, values in over.items()}
        makers = [
            partial(
                make_point,
                definition,
                _all_overrides(arguments, keys | each, definition),
                arguments.files(),
            )
            for each in combinations(by_key)
        ]
        ending = run_points(
            checked(makers), f"{' '.join(definition.words())} sweep", in_library=True
        )
    for each in ending.finished:
        cautions = each.result.cautions() if each.result else []
        failures = [f"it failed: {one_line(each.error)}"] if each.error else []
        warn_of(
            [f"{each.label or 'a point'}: {text}" for text in cautions + failures], stacklevel=2
        )
    if not any(each.result is not None for each in ending.finished):
        ending.raise_failure()
    assert ending.sweep is not None
    return replace(ending.sweep, results=[each.result for each in ending.finished])


def tune(
    experiment: Callable[..., Any] | str,
    /,
    over: Mapping[str, tuple[float, float] | Iterable[Any] | str],
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    trials: int = 40,
    batch: int = 8,
    fresh_seeds: int = 10,
    **keys: Any,
) -> TuneResult:
    """Search for the setting that makes one number of the result best.

    In `over`, a tuple (low, high) is an interval, a list or a range gives the choices, and text is
    read as in the shell, as in "tag(log,interval(0.1,10))".
    """
    _check_place("tune")
    search = {"maximize": maximize, "minimize": minimize, "trials": trials, "batch": batch}
    settings = build(TuningSettings, search | {"fresh_seeds": fresh_seeds})
    arguments = Arguments(keys)
    definition = experiment_for(experiment, arguments)
    fixed = _all_overrides(arguments, keys, definition)
    sweeps: dict[str, Sweep] = {key: Choices([value]) for key, value in fixed.items()}
    for key, values in over.items():
        if isinstance(values, tuple) and len(values) == 2 and key not in keys:
            sweeps[key] = Interval(*convert(key, values, list[int | float]))
            if any(isinstance(end, float) for end in values):
                sweeps[key] = Interval(float(values[0]), float(values[1]))
        elif isinstance(found := _sweep(definition, key, values, keys), Choices):
            sweeps[key] = found._replace(
                values=[_choice(arguments, definition, key, each) for each in found.values]
            )
        else:
            sweeps[key] = found
    tuning = Tuning(definition, settings, Space.of(sweeps), arguments.files)
    result, ending = tuning.run(as_words(fixed), in_library=True)
    if result.best is None:
        ending.raise_failure()
    warn_of([*result.cautions(), *filter(None, [ending.failure])], stacklevel=2)
    return replace(result, run_id=ending.run_id)


def _all_overrides(
    arguments: Arguments, keys: Mapping[str, Any], experiment: AnyExperiment
) -> Overrides:
    return arguments.overrides(experiment, keys) | Arguments(keys).running


def _sweep(experiment: AnyExperiment, key: str, values: Any, fixed: Mapping[str, Any]) -> Sweep:
    if key in fixed:
        raise InputError(f"{key} is both in over and a keyword; leave out one of the two")
    if isinstance(values, str):
        return sweep_of(key, values, text_keys=experiment.text_keys())
    if isinstance(values, Set | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"the values of {key} in over must be a list or a range")
    listed = values.tolist() if hasattr(values, "tolist") else list(values)
    return Choices(listed, ordered=isinstance(values, range))


def _choice(arguments: Arguments, experiment: AnyExperiment, key: str, value: Any) -> Any:
    found = arguments.overrides(experiment, {key: value})
    if [*found] != [key]:
        raise InputError(
            f"a choice of {key} cannot have settings of its own; tune {key}.KEY beside it"
        )
    return found[key]


def _check_place(name: str) -> None:
    if is_in_an_experiment():
        raise InputError(f"{name} cannot be called within an experiment; use a loop, or ax.spread")
