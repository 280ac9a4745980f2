"""How a user writes symbols, so that an answer can be given in the same way."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from aixilab.induction.fractions import Ratio


@dataclass(frozen=True)
class Notation:
    kind: Literal["numbers", "letters", "fractions", "mixed", "decimals"] = "numbers"
    letters: tuple[str, ...] = ()
    places: int = 0
    """The fewest that a decimal is written with."""

    @property
    def is_fractional(self) -> bool:
        return self.kind in ("fractions", "mixed", "decimals")

    def written(self, symbol: Any) -> int | str:
        """
        >>> Notation("decimals", places=1).written(Ratio(-1, 16))
        '-0.0625'
        """
        if self.kind == "numbers":
            return int(symbol)
        if self.kind == "letters":
            return str(self.letters[symbol])
        if self.kind == "mixed":
            return _mixed(symbol)
        return (self.kind == "decimals" and self._decimal(symbol)) or _fraction(symbol)

    def joined(self, symbols: Iterable[int]) -> str:
        return ",".join(str(self.written(symbol)) for symbol in symbols)

    def _decimal(self, ratio: Ratio) -> str:
        """Empty if it would not end."""
        value = Fraction(*ratio)
        for places in range(self.places, self.places + value.denominator.bit_length()):
            if (scaled := abs(value) * 10**places).denominator == 1:
                whole, rest = divmod(scaled.numerator, 10**places)
                return f"{'-' if value < 0 else ''}{whole}" + (
                    f".{rest:0{places}}" if places else ""
                )
        return ""


def _fraction(ratio: Ratio) -> str:
    top, bottom = ratio if ratio.denominator > 0 else (-ratio.numerator, -ratio.denominator)
    return str(top) if bottom == 1 else f"{top}/{bottom}"


def _mixed(ratio: Ratio) -> str:
    whole, rest = divmod(abs(ratio.numerator), abs(ratio.denominator))
    sign = "-" if Fraction(*ratio) < 0 else ""
    if not rest:
        return f"{sign}{whole}"
    part = f"{rest}/{abs(ratio.denominator)}"
    return f"{sign}{whole} {part}" if whole else f"{sign}{part}"
