"""The distribution of the next h symbols: Sunehag and Hutter (2011), section 5."""

from collections.abc import Sequence

from aixilab.foundation.work import INLINE, Runner, part
from aixilab.induction.learner import Alphabet
from aixilab.induction.mixture import Mixture

MOST_BRANCHES = 32
"""Only this many of the likeliest strings are extended by each further symbol."""


def next_strings(
    mixture: Mixture,
    x: Sequence[int],
    alphabet: Alphabet,
    first: dict[int, float],
    horizon: int,
    runner: Runner = INLINE,
) -> dict[tuple[int, ...], float]:
    """P(y | x) for strings y of `horizon` symbols, the likeliest first, given P(a | x) as `first`.

    Each factor is the mixture's own prediction after x and the start of y. So the beliefs after
    seeing a symbol are those before it, conditioned: the paper's time consistency.
    """
    strings: dict[tuple[int, ...], float] = {(symbol,): chance for symbol, chance in first.items()}
    for done in range(1, horizon):
        starts = [start for start, chance in _ranked(strings)[:MOST_BRANCHES] if chance]
        with part((done - 1) / (horizon - 1), done / (horizon - 1)):
            predictions = mixture.predict([[*x, *start] for start in starts], alphabet, runner)
        strings = {
            (*start, symbol): strings[start] * chance
            for start, prediction in zip(starts, predictions, strict=True)
            for symbol, chance in prediction.next.items()
        }
    return dict(_ranked(strings))


def predictions_needed(alphabet: Alphabet, horizon: int) -> int:
    branching = 10 if alphabet == "integers" else alphabet
    return sum(min(branching**done, MOST_BRANCHES) for done in range(horizon))


def _ranked(strings: dict[tuple[int, ...], float]) -> list[tuple[tuple[int, ...], float]]:
    return sorted(strings.items(), key=lambda pair: (-pair[1], pair[0]))
