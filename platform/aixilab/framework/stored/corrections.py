"""The wrong results that have been corrected, so that `rerun` can say why a stored run differs.

A run stores how many corrections there were. Add new ones at the end.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from aixilab.framework.config.groups import is_users_own
from aixilab.machines.recurrences.modular import is_prime


class Repeat(NamedTuple):
    """A stored run, and what it comes to now."""

    command: str
    config: dict[str, Any]
    inputs: dict[str, bytes]
    old: dict[str, Any]
    new: dict[str, Any]

    def names(self, group: str, *names: str) -> bool:
        return self.config.get(group, {}).get("_target_") in names

    def is_users(self, group: str) -> bool:
        return is_users_own(self.config.get(group, {}).get("_target_"))

    def planners(self) -> list[dict[str, Any]]:
        return [self.config.get("planner", {}), *self.config.get("planner_settings", {}).values()]

    def entries(self, key: str) -> list[Any]:
        return [entry.get(key) for entry in self.new.get("sequences", ())]


class Correction(NamedTuple):
    what: str
    applies: Callable[[Repeat], object]
    paths: str = ""
    """A pattern for the parts of a result that it can change."""


def _has_integer_recurrences(run: Repeat) -> bool:
    alphabet = run.config.get("alphabet")
    modular = isinstance(alphabet, int) and is_prime(alphabet)
    return (
        run.command != "sample" and run.names("machine", "universal", "recurrence") and not modular
    )


def _lengths(result: dict[str, Any]) -> list[int]:
    return [
        entry.get("length") or len(entry.get("symbols", ()))
        for entry in result.get("sequences", ())
    ]


def _as_read(result: dict[str, Any]) -> list[object]:
    """What a result shows of how its input was read."""
    entries = result.get("sequences", [])
    if isinstance(entries, int):  # `learn` only counts them.
        return [entries, result["held_out"]]
    keys = ("name", "symbols", "length", "letters", "first_index")
    read = [[entry.get(key) or None for key in keys] for entry in entries]
    return [*read, sorted(result.get("beliefs", ()))]


def _solver_needs_status(run: Repeat) -> bool:
    unusual = run.is_users("domain") or run.names("domain", "openspiel")
    return any(
        each.get("solver") and (unusual or each.get("discount") not in (None, 1))
        for each in run.planners()
    )


def _has(run: Repeat, planner: str) -> bool:
    return any(each.get("_target_") == planner for each in run.planners())


def _is_split(run: Repeat) -> bool:
    return any(each.get("parallel") == "split" for each in run.planners())


def _may_draw_large_integers(run: Repeat) -> bool:
    sources = (content for name, content in run.inputs.items() if name.endswith(".py"))
    return any(re.search(rb"\.integers\((?![0-9]{1,7}\))", source) for source in sources)


def _may_draw_elsewhere(run: Repeat) -> bool:
    sources = (content for name, content in run.inputs.items() if name.endswith(".py"))
    has_options = run.names("environment", "gymnasium") and run.config["environment"].get("options")
    return bool(has_options) or any(
        re.search(rb"import.*\brandom\b|\.random\.|from random", source) for source in sources
    )


CORRECTIONS = (
    Correction(
        "pairs of an index and a term are no longer read as terms",
        lambda run: _lengths(run.old) != _lengths(run.new),
    ),
    Correction(
        "a recurrence is charged for the terms that it was fitted to",
        _has_integer_recurrences,
        r"^(?!.*\.symbols\[)",
    ),
    Correction(
        "rules go on in exact integers where they overflow",
        lambda run: any(run.entries("rules_overflowed")),
    ),
    Correction(
        "a continuation ends where the programs behind it stop",
        lambda run: any("continuation" in text for text in run.new.get("warnings", ())),
        r"\.continuation",
    ),
    Correction(
        "formulas use the input's own index",
        lambda run: any(run.entries("first_index")),
        r"program$",
    ),
    Correction(
        "a value that rests on an evaluation is not proven",
        lambda run: run.names("planner", "alphabeta") and run.config["planner"].get("depth"),
        r"\.proven",
    ),
    Correction(
        "the solver acts on its proofs under a discount, and without a return_range",
        _solver_needs_status,
    ),
    Correction("rng.integers is uniform for counts over 2**24", _may_draw_large_integers),
    Correction(
        "intervals for an MDP's error allow for rare large errors",
        lambda run: run.old.get("measure") == "mean_error",
        r"\.ci_(low|high)",
    ),
    Correction(
        "a game's score counts the rewards on the way to its position, and discounts its opening",
        lambda run: (
            run.command == "match"
            and (run.config["position"] or run.config["opening_moves"])
            and (run.is_users("domain") or run.names("domain", "openspiel"))
        ),
        r"\.(score|ci_low|ci_high|wins|draws|losses)$",
    ),
    Correction(
        "evaluation no longer changes the mean reward that an agent expects",
        lambda run: (
            run.command == "agent" and not run.names("planner", "random", "qlearning", "expectimax")
        ),
        r"\.(reward_per_cycle|ci_low|ci_high|by_repeat)",
    ),
    Correction(
        "the oracle expects the optimum beyond its search, and no longer learns that in evaluation",
        lambda run: run.names("model", "oracle"),
    ),
    Correction(
        "an agent's model takes rewards as they come, and does not round them to whole numbers",
        lambda run: run.is_users("environment"),
    ),
    Correction(
        "a game that is only played again counts once",
        lambda run: any(each.get("overlap") for each in run.new.get("pairings", [run.new])),
        r"\.(ci_low|ci_high|elo)$",
    ),
    Correction(
        "a position that a file repeats counts once",
        lambda run: run.new.get("same_as"),
        r"\.ci_(low|high)$",
    ),
    Correction(
        "a bandit's intervals are widened where its runs are too few or too skewed for Student's t",
        lambda run: run.command == "bandit",
        r"\.(suboptimal_plays|bias)_ci",
    ),
    Correction(
        "the interval for a difference of AIQs lies within what that can be",
        lambda run: run.command == "aiq",
        r"\.differences\[\d+\]\.ci_(low|high)$",
    ),
    Correction(
        "dead stones are settled with an outside engine",
        lambda run: any(each.get("_target_") == "gtp" for each in run.planners()),
        r"\.(score|ci_low|ci_high|wins|draws|losses|elo|cross_table)\b",
    ),
    Correction(
        "an MDP's exact values hold at any scale, and a tie goes to a move that ends play",
        lambda run: (
            run.is_users("domain") and (run.command == "compare" or _has(run, "value_iteration"))
        ),
    ),
    Correction(
        "a split search counts the episodes and calls that it simulated",
        _is_split,
        r"iterations|simulator_calls|warnings",
    ),
    Correction(
        "a split search pays for both times that it plays a path, under a budget of calls",
        lambda run: _is_split(run) and run.config.get("budget_unit") == "calls",
    ),
    Correction(
        "a sequence is read whole, and the marks around its terms are not read as terms",
        lambda run: _as_read(run.old) != _as_read(run.new),
    ),
    Correction(
        "the return per episode counts whole episodes only",
        lambda run: run.command == "agent",
        r"\.return_(per_episode|ci_low|ci_high)$",
    ),
    Correction(
        "a user's planner has its iterations counted, and an overrun of its budget reported",
        lambda run: any(".py" in str(each.get("_target_")) for each in run.planners()),
        r"\.(iterations|warnings)",
    ),
    Correction(
        "the default key of a state sees all that the state holds",
        lambda run: run.is_users("domain"),
    ),
    Correction("the seed fixes the chance that code takes without its rng", _may_draw_elsewhere),
    Correction(
        "a compiled domain without a key of its own has its tree shown whole, and reused",
        lambda run: (
            run.is_users("domain") and any(b"compiled" in text for text in run.inputs.values())
        ),
    ),
)


def causes(run: Repeat, known: int, paths: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each correction after the first `known` that bears on the run, with the `paths` it explains."""
    for correction in CORRECTIONS[known:] if run.command != "run" else ():
        explained = [path for path in paths if re.search(correction.paths, path)]
        if explained and correction.applies(run):
            yield correction.what, explained
