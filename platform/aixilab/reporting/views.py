"""Any command's result as text or as figure files."""

import importlib
import io
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = dict[str, Any]

_drawing = threading.Lock()
"""matplotlib's font cache is not safe across threads."""


def text(command: str, result: Result, timing: Result) -> str:
    return str(_view(command).text(result, timing))


def figure(command: str, result: Result) -> "Figure":
    return cast("Figure", _view(command).figure(result))


def figures(command: str, result: Result) -> dict[str, bytes]:
    view = _view(command)
    return (
        rendered(command, lambda: view.figure(result), ("png",)) if hasattr(view, "figure") else {}
    )


def rendered(
    name: str, draw: Callable[[], "Figure"], formats: tuple[str, ...] = ("png", "pdf")
) -> dict[str, bytes]:
    files = {}
    with _drawing:
        figure = draw()
        for suffix in formats:
            figure.savefig(content := io.BytesIO(), format=suffix, dpi=130)
            files[f"{name}.{suffix}"] = content.getvalue()
    return files


def _view(command: str) -> Any:
    return importlib.import_module(f"aixilab.reporting.commands.{command}")
