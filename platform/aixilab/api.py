"""The library: each experiment as one call, with no config files and no tracking."""

import inspect
import reprlib
import warnings
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal

from aixilab.agents.environments.interface import Environment
from aixilab.agents.environments.outside import LiveGymnasium, UserEnvironment
from aixilab.cluster.connection import Connection, ray_is_running
from aixilab.cluster.settings import ClusterSettings
from aixilab.domains.interface import Domain
from aixilab.domains.openspiel import LiveOpenSpiel
from aixilab.domains.user_domain import UserDomain
from aixilab.experiments import agent as agent_command
from aixilab.experiments.agent_result import AgentResult
from aixilab.experiments.compare import compare_job
from aixilab.experiments.compare_result import CompareResult
from aixilab.experiments.plan import PlanResult, plan_job
from aixilab.experiments.predict import PredictJob
from aixilab.experiments.predict_result import PredictResult
from aixilab.foundation.compiling import work_clock
from aixilab.foundation.conversion import convert
from aixilab.foundation.errors import InputError
from aixilab.foundation.settings import Settings, checks_arguments
from aixilab.foundation.user_code import LiveClass
from aixilab.foundation.work import INLINE, Runner
from aixilab.framework.config.machines import at_effort
from aixilab.framework.config.plain import agent_config
from aixilab.framework.inputs.arrays import from_values
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.sequences import SequenceSource
from aixilab.framework.interface import Job, SomeResult
from aixilab.induction.mixture import Mixture
from aixilab.machines.universal import Universal
from aixilab.planning.interface import BudgetUnit, Planner
from aixilab.planning.planners.uct import UCT
from aixilab.planning.planners.user_planner import UserPlanner


@checks_arguments
def predict(
    sequence: str | bytes | Iterable[Any],
    *,
    alphabet: int | str | None = None,
    machine: Mixture | None = None,
    continuation: int = 8,
    horizon: int = 1,
    effort: float = 1,
    seed: int = 0,
    workers: int | None = None,
) -> PredictResult:
    """Predict a sequence; by default, with the universal mixture.

    >>> from aixilab import CTW
    >>> predict("0101010", machine=CTW()).prediction
    1

    In all four functions, `workers=N` runs the work on N Ray actors, with the same result. A Ray
    session that is running is used and left running; otherwise one is started for the call.
    """
    if isinstance(sequence, str):
        size, named = SequenceSource(sequence=sequence, alphabet=alphabet).read(InputFiles())
    else:
        size, named = from_values(sequence, "the sequence", alphabet)
    mixture = at_effort(_machine(machine), effort)
    return _run(PredictJob(mixture, named, size, horizon, continuation, seed), workers)


@checks_arguments
def plan(
    domain: Domain | object,
    position: str | int | Iterable[Any] | None = "",
    *,
    planner: Planner | object = None,
    budget: float | None = None,
    budget_unit: BudgetUnit = "iterations",
    seed: int = 0,
    workers: int | None = None,
) -> PlanResult:
    """Choose a move; by default, with UCT. `domain` and `planner` may be objects of your own.

    >>> from aixilab import ConnectFour
    >>> plan(ConnectFour(), "121212", budget=1000).action
    1
    """
    return _run(
        plan_job(
            _domain(domain),
            _planner(UCT() if planner is None else planner),
            _position(position),
            budget,
            budget_unit,
            seed,
        ),
        workers,
    )


@checks_arguments
def compare(
    domain: Domain | object,
    planners: Mapping[str, Planner | object],
    budgets: Sequence[float],
    *,
    budget_unit: BudgetUnit | None = None,
    instances: int | None = 50,
    repeats: int = 4,
    seed: int = 0,
    workers: int | None = None,
) -> CompareResult:
    """Grade named planners against the exact answer at each budget."""
    settings = {
        "budgets": list(budgets),
        "budget_unit": budget_unit,
        "instances": instances,
        "repeats": repeats,
        "seed": seed,
    }
    entries = [(name, _planner(planner)) for name, planner in planners.items()]
    return _run(compare_job(_domain(domain), entries, settings, InputFiles()), workers)


@checks_arguments
def run_agent(
    environment: str | object = "biased_rps",
    *,
    settings: Literal["default", "tuned"] | None = None,
    model: Literal["default", "universal", "ctw", "programs", "oracle"] = "default",
    planner: str = "default",
    cycles: int | None = None,
    eval_cycles: int | None = None,
    budget: int | None = None,
    horizon: int | None = None,
    repeats: int | None = 5,
    seed: int = 0,
    workers: int | None = None,
) -> AgentResult:
    """Let agents learn an environment, named or your own. The keywords are the command's keys."""
    own = None if isinstance(environment, str) else _environment(environment)
    name = "gymnasium" if isinstance(own, LiveGymnasium) else None if own else str(environment)
    config = agent_config(name, model, planner)
    config |= {
        "settings": settings,
        "cycles": cycles,
        "eval_cycles": eval_cycles,
        "budget": budget,
        "horizon": horizon,
        "repeats": repeats,
        "seed": seed,
    }
    return _run(agent_command.prepare(config, InputFiles(), own), workers)


def _machine(machine: object) -> Mixture:
    if not isinstance(machine, Mixture | None):
        raise _not_a("machine", machine, "Universal()")
    return Universal() if machine is None else machine


def _domain(domain: Any) -> Domain:
    if isinstance(domain, Domain):
        return domain
    _check_own("domain", domain, "ConnectFour()")
    return (
        LiveOpenSpiel.of(domain)
        if _comes_from("pyspiel", domain)
        else UserDomain(LiveClass.of(domain))
    )


def _position(position: object) -> str:
    if isinstance(position, Set | Mapping | bytes | bytearray):
        raise InputError(
            f"position={reprlib.repr(position)} must be text, or a list of actions in order"
        )
    if isinstance(position, Iterable) and not isinstance(position, str):
        return ":".join(map(str, position))
    return "" if position is None else str(convert("position", position, str | int))


def _environment(environment: Any) -> Environment:
    if isinstance(environment, Environment):
        return environment
    _check_own("environment", environment, "'tiger'")
    if _comes_from("gymnasium", environment):
        name = getattr(environment.spec, "id", type(environment.unwrapped).__name__)
        return LiveGymnasium(id=name, instance=environment)
    return UserEnvironment(LiveClass.of(environment))


def _comes_from(package: str, value: object) -> bool:
    return any(cls.__module__.partition(".")[0] == package for cls in type(value).__mro__)


def _planner(planner: Any) -> Planner:
    if not isinstance(planner, Planner):
        _check_own("planner", planner, "UCT()")
        return UserPlanner(user_class=LiveClass.of(planner))
    if hasattr(planner, "choose"):
        trees, merge = planner.tree_count, getattr(planner, "merge", None)
        return UserPlanner(user_class=LiveClass.of(planner), trees=trees, merge=merge)
    return planner


def _check_own(key: str, value: object, example: str) -> None:
    """Refuse what cannot be an object of a user's own class."""
    is_plain_value = type(value) in (str, int, float, bool, list, tuple, dict, type(None))
    if inspect.isclass(value) or isinstance(value, Settings) or is_plain_value:
        raise _not_a(key, value, example)


def _not_a(key: str, value: object, example: str) -> InputError:
    if inspect.isclass(value):
        return InputError(f"{key}={value.__name__} is a class; pass an object: {value.__name__}()")
    shown = f"{type(value).__name__}()" if isinstance(value, Settings) else reprlib.repr(value)
    return InputError(f"{key}={shown} is no {key}; pass one such as {example}")


def _run(job: Job[SomeResult], workers: int | None) -> SomeResult:
    runner: Runner = INLINE
    with ExitStack() as stack:
        if workers is not None or ray_is_running():
            cluster = ClusterSettings(mode="local", workers=workers)
            pool = stack.enter_context(stack.enter_context(Connection([cluster])).pool(cluster))
            from aixilab.cluster.runner import RayRunner

            runner = RayRunner(pool)
        started = work_clock()
        result = job.run(runner).result
        timing = {"compute_seconds": work_clock() - started} | result.timing
    for warning in result.get("warnings", ()):
        warnings.warn(warning, stacklevel=4)
    return replace(result, timing=timing)
