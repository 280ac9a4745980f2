"""What only source text says of a key: its comment, its docstring, and the type that checks it."""

import ast
import importlib
import inspect
import itertools
import re
from pathlib import Path
from typing import Any, get_type_hints

_CHECKING_MODULES = ("aixilab.commands.", "aixilab.framework.")


def comments(path: Path) -> tuple[list[str], dict[str, str]]:
    """A config file's comments on lines of their own, and those that follow a key."""
    text = path.read_text(encoding="utf-8")
    beside = re.findall(r"^(?:  - )?([\w.]+): .*? # (.*)$", text, re.MULTILINE)
    return re.findall(r"^# (.*)$", text, re.MULTILINE), dict(beside)


def field_docstrings(cls: type) -> dict[str, str]:
    """A subclass that only changes a default keeps the docstring of its base."""
    found = {}
    for base in reversed([each for each in cls.__mro__ if each.__module__.startswith("aixilab.")]):
        definition: Any = ast.parse(inspect.getsource(base)).body[0]
        for pair in itertools.pairwise(definition.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = " ".join(text.split())
    return found


def checked_types(command: str) -> dict[str, Any]:
    """The types that a command passes to `build` and `convert`, itself or in what it imports."""
    module = importlib.import_module(f"aixilab.commands.{command}")
    homes = dict.fromkeys(map(inspect.getmodule, vars(module).values()))
    imported = [each for each in homes if each and each.__name__.startswith(_CHECKING_MODULES)]
    shared = importlib.import_module("aixilab.framework.running.points")
    return {
        key: kind for each in (shared, *imported, module) for key, kind in _checks(each).items()
    }


def _checks(module: Any) -> dict[str, Any]:
    names, found = vars(module), dict[str, Any]()
    for node in ast.walk(ast.parse(inspect.getsource(module))):
        match node:
            case ast.Call(ast.Name("build"), [ast.Name(cls), _]) if cls in names:
                found |= get_type_hints(names[cls])
            case ast.Call(ast.Name("convert"), [ast.Constant(str(key)), _, kind]):
                found[key] = eval(ast.unparse(kind), names)
    return found
