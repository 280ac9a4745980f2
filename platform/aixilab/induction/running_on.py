"""A prediction's continuation by one of its top programs, in place of the mixture's."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief
from aixilab.induction.guessing import replaced
from aixilab.induction.prediction import Prediction
from aixilab.induction.programs import with_errors
from aixilab.induction.reading_out import ENDS_EARLY


def continued_by(
    named: str,
    prediction: Prediction,
    x: Sequence[int],
    run_on: Callable[[str, Sequence[int]], list[int] | None],
    count: int,
    first_index: int,
) -> Prediction:
    """`named` is a rank from 1, or a program's text. `run_on` is the mixture's."""
    texts = [each.program for each in prediction.top_programs]
    by_rank = {str(rank): text for rank, text in enumerate(texts, 1)}
    if (text := by_rank.get(named, named)) not in texts:
        raise InputError(
            f"program={brief(named)} is none of the {len(texts)} top programs; "
            "give a rank from 1, or the text as it is printed"
        )
    terms = None
    if prediction.details.get("mended"):
        [error] = prediction.errors
        ending = with_errors("", [error.position], len(x), first_index)
        terms = run_on(text.removesuffix(ending), replaced(x, *error))
    if terms is None:
        terms = run_on(text, x) or []
    others = [each for each in prediction.warnings if each != ENDS_EARLY]
    return replace(
        prediction,
        continuation=terms,
        details=prediction.details | {"continued_by": text},
        warnings=[*others, ENDS_EARLY] if len(terms) < count else others,
    )
