"""Prediction as symbols arrive."""

from collections.abc import Iterable

from aixilab.foundation.conversion import convert
from aixilab.foundation.errors import InputError
from aixilab.foundation.subclasses import overrides
from aixilab.induction.learner import Alphabet
from aixilab.induction.mixture import checked_symbols
from aixilab.induction.own.machine import as_machine
from aixilab.induction.prediction import TopProgram, likeliest
from aixilab.induction.reading_out import distribution, top_programs
from aixilab.induction.terms import terms_of


class OnlinePredictor:
    """Takes one symbol at a time, and never starts again.

    The whole search needs the data. So it has a small search, or, given a `history` that fills
    the window, the survivors of the whole one.

    >>> from aixilab import CTW
    >>> predictor = OnlinePredictor(CTW(), alphabet=2)
    >>> losses = [predictor.observe(bit) for bit in [0, 1] * 10]
    >>> predictor.prediction, losses[0]
    (0, 1.0)
    """

    def __init__(self, mixture: object, alphabet: Alphabet, history: Iterable[int] = ()) -> None:
        machine = as_machine(mixture)
        if overrides(machine, "predict"):
            raise InputError(f"OnlinePredictor would ignore {type(machine).__name__}.predict")
        alphabet = convert("alphabet", alphabet, Alphabet)
        machine.check(alphabet)
        self._name, self._alphabet = machine.name, alphabet
        terms, self._first_index, _ = terms_of(history, "the history")
        history = checked_symbols(terms, alphabet)
        self._learner, self._previous = machine.learner_after(history, alphabet), 0
        self.log_loss_bits = 0.0
        self._take(history)

    def observe(self, symbol: int) -> float:
        """Take in the next symbol, and return its log loss in bits."""
        return self._take(checked_symbols([symbol], self._alphabet))

    @property
    def next(self) -> dict[int, float]:
        return distribution(self._learner.forecast(), self._previous, self._alphabet)

    @property
    def prediction(self) -> int | None:
        return likeliest(self.next)

    @property
    def top_programs(self) -> list[TopProgram]:
        explanations = self._learner.explanations(self._first_index)
        return top_programs(explanations, self._learner.log2_mass, self._name)

    def _take(self, symbols: list[int]) -> float:
        pairs = zip(*(masses.tolist() for masses in self._learner.extend(symbols)), strict=True)
        loss = sum(
            offered - kept if kept > -float("inf") else float("inf") for offered, kept in pairs
        )
        self._previous = symbols[-1] if symbols else self._previous
        self.log_loss_bits += loss
        return float(loss)
