"""A result in a notebook."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from aixilab.reporting import views
from aixilab.reporting.tables import tidy_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Result(Mapping[str, Any]):
    """Has the keys of the command's JSON `result`, and prints as the command would."""

    def __init__(self, command: str, values: dict[str, Any], timing: dict[str, Any]) -> None:
        self._command, self._values = command, values
        self.timing = timing

    def to_frame(self) -> "DataFrame":
        """A row for each sequence, action, planner and budget, or point of the learning curve."""
        import pandas

        return pandas.DataFrame(tidy_rows(self._command, self._values))

    def plot(self) -> "Figure":
        """A matplotlib figure, which a notebook shows and `savefig` saves."""
        return views.figure(self._command, self._values)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return views.text(self._command, self._values, self.timing)
