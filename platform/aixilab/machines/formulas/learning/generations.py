"""Learning a prior as Solomonoff proposed: search, keep the best programs, refit, and search again."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from aixilab.foundation.errors import check_range
from aixilab.foundation.randomness import seeded
from aixilab.foundation.work import Runner, listening, part
from aixilab.machines.formulas.catalogue import Catalogue, prepare_tables
from aixilab.machines.formulas.language.code import PER_BIT, Code
from aixilab.machines.formulas.language.prior import MOST_SUBPROGRAMS, FormulaPrior
from aixilab.machines.formulas.language.trees import Tree, expanded
from aixilab.machines.formulas.learning.fitting import fitted, refitted
from aixilab.machines.formulas.learning.naming import with_subprograms
from aixilab.machines.formulas.machine import Formulas, catalogues_of
from aixilab.machines.formulas.running.output import output
from aixilab.machines.formulas.search.breadth import Breadth
from aixilab.machines.formulas.search.shard import Found, add_up, sum_shard
from aixilab.machines.formulas.search.tables import window

_SEQUENCES_A_UNIT = 32
_TERMS_CHECKED = 8
"""Beyond the window."""
_TRIED = 4
_LESS_WHEN_SOLVED = 8


class Problem(NamedTuple):
    terms: Sequence[int]
    modulus: int


class Solution(NamedTuple):
    program: Tree
    """With its subprograms written out."""
    bits: float
    spelt_bits: float


class Refit(NamedTuple):
    solutions: list[Solution | None]
    """The best so far, with their lengths under the new prior."""
    prior: FormulaPrior


class Generation(NamedTuple):
    """A prior, and what has been found with it and before it."""

    prior: FormulaPrior
    solutions: list[Solution | None]
    held_out_solved: int
    """With this prior alone."""


@dataclass(frozen=True, kw_only=True)
class Learning:
    generations: int
    formulas: int
    chains: int
    subprograms: int
    seed: int

    def __post_init__(self) -> None:
        check_range("generations", self.generations, 1, 1000)
        check_range("subprograms", self.subprograms, 0, MOST_SUBPROGRAMS)
        Formulas(formulas=self.formulas, chains=self.chains)

    def run(
        self,
        problems: Sequence[Problem],
        held_out: Sequence[Problem],
        prior: FormulaPrior,
        runner: Runner,
    ) -> Iterator[Generation]:
        """Generation 0 has the given prior. With the last, only the held-out problems are searched."""
        solutions: list[Solution | None] = [None] * len(problems)
        breadth, count = Breadth(self.formulas, self.chains), self.generations
        for number in range(count):
            with part(number / (count + 0.2), (number + 1) / (count + 0.2)):
                solved = [*map(bool, solutions), *[False] * len(held_out)]
                found = solve_all([*problems, *held_out], solved, prior, breadth, runner)
            solutions = [min(pair, key=_bits) for pair in zip(solutions, found, strict=False)]
            yield Generation(prior, solutions, sum(map(bool, found[len(problems) :])))
            refit = partial(_refit, problems, self.subprograms, (self.seed, number))
            with listening(None):
                [(solutions, prior)] = runner.map(refit, [solutions])
        with part(count / (count + 0.2), 1):
            found = solve_all(held_out, [False] * len(held_out), prior, breadth, runner)
        yield Generation(prior, solutions, sum(map(bool, found)))


def solve_all(
    problems: Sequence[Problem],
    solved: Sequence[bool],
    prior: FormulaPrior,
    breadth: Breadth,
    runner: Runner,
) -> list[Solution | None]:
    """One that is `solved` can gain only a shorter program, so it gets a shorter search."""
    breadths = {False: breadth, True: breadth._replace(chains=breadth.chains // _LESS_WHEN_SOLVED)}
    tasks = [*zip(problems, solved, strict=True)]
    searches = {
        (modulus, again): catalogues_of(prior, modulus, breadths[again])
        for modulus, again in sorted({(problem.modulus, again) for problem, again in tasks})
    }
    with part(0, 0.3):
        prepare_tables([search for each in searches.values() for search in each], runner)
    batches = [tasks[at : at + _SEQUENCES_A_UNIT] for at in range(0, len(tasks), _SEQUENCES_A_UNIT)]
    with part(0.3, 1):
        answers = runner.map(partial(_solve_batch, searches), batches)
        return [each for batch in answers for each in batch]


def _bits(solution: Solution | None) -> float:
    return math.inf if solution is None else solution.bits


def _solve_batch(
    searches: dict[tuple[int, bool], list[Catalogue]], batch: Sequence[tuple[Problem, bool]]
) -> list[Solution | None]:
    return [_solve(problem, searches[problem.modulus, again]) for problem, again in batch]


def _solve(problem: Problem, searches: list[Catalogue]) -> Solution | None:
    """The last terms are kept from the search, so a program counts only if it predicts them."""
    terms, modulus = (
        list(problem.terms[: window(problem.modulus) + _TERMS_CHECKED]),
        problem.modulus,
    )
    shown = terms[: len(terms) - min(_TERMS_CHECKED, len(terms) // 3)]
    found: list[Found] = []
    for search in searches:
        code, x = search.code, search.window(shown, modulus or "integers")
        if len(x) >= len(shown) // 4 and any(each.may_print(x) for each in search.listed):
            found += add_up(
                sum_shard(each, code, modulus, x, _TRIED) for each in search.listed
            ).survivors
    for each in sorted(found, key=lambda each: each.bits)[:_TRIED]:
        program = expanded(each.program, code.subprograms)
        if output(program, len(terms), modulus) == terms:
            return Solution(program, each.bits, each.bits - code.length(each.program) / PER_BIT)
    return None


def _refit(
    problems: Sequence[Problem], most: int, seed: tuple[int, int], solutions: list[Solution | None]
) -> Refit:
    solved = {at: each for at, each in enumerate(solutions) if each}
    programs, subprograms = with_subprograms(
        [each.program for each in solved.values()], most, seeded(*seed)
    )
    written = dict(zip(solved, programs, strict=True))
    integers = fitted(
        [each for at, each in written.items() if not problems[at].modulus], subprograms
    )
    finite = refitted(integers, [each for at, each in written.items() if problems[at].modulus])
    prior = FormulaPrior(integers, finite)

    def repriced(at: int, code: Code) -> Solution:
        return solved[at]._replace(bits=code.length(written[at]) / PER_BIT + solved[at].spelt_bits)

    now = [
        repriced(at, prior.code(each.modulus)) if at in solved else None
        for at, each in enumerate(problems)
    ]
    return Refit(now, prior)
