"""What a user's file imports from its own folder, found by reading it and not by running it."""

import ast
import functools
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from importlib.util import decode_source
from pathlib import Path
from typing import TYPE_CHECKING

from aixilab.foundation import user_modules
from aixilab.foundation.errors import InputError
from aixilab.foundation.named_files import files_under, is_readable_file

if TYPE_CHECKING:
    from aixilab.framework.inputs.files import InputFiles

_ANY = "*"
"""Stands for a name that is computed as the code runs."""


def neighbours(files: "InputFiles", name: str) -> user_modules.Sources:
    """Read the modules that the file `name` may import, at any depth. A package counts whole."""
    found: dict[str, str] = {}
    wanted = list(_imported(files.read(name)))
    for module in wanted:
        for path in _paths(files, name, module):
            if path in found:
                continue
            content = files.read(beside(name, path))
            try:
                found[path] = decode_source(content)
            except (SyntaxError, UnicodeError) as error:
                raise InputError(f"cannot read {path} as Python source: {error}") from None
            wanted += [each for each in _imported(content) if each not in wanted]
    return tuple(sorted(found.items()))


def beside(name: str, path: str | Path) -> str:
    """Relative where `name` is, so that a record does not depend on where the project lies."""
    return (Path(name).parent / path).as_posix()


def _paths(files: "InputFiles", name: str, module: str) -> list[str]:
    """The files of a top-level module. The list is an input too, so a rerun needs no disk."""
    key = beside(name, f"{module} (import)")
    if key not in files.cache and (
        paths := _on_disk(Path(name).expanduser().resolve().parent, module)
    ):
        files.cache[key] = "\n".join(paths).encode()
    return files.read(key).decode().splitlines() if key in files.cache else []


def _on_disk(folder: Path, module: str) -> list[str]:
    if module == _ANY:
        names = sorted({each.stem for each in folder.glob("*") if each.stem.isidentifier()})
        return [path for name in names for path in _on_disk(folder, name)]
    is_package = is_readable_file(folder / module / "__init__.py")
    is_module = is_readable_file(folder / f"{module}.py")
    if not (is_module or (folder / module).is_dir()) or _is_installed(module):
        return []
    if is_module and not is_package:
        return [f"{module}.py"]
    if not is_package and _is_a_project(folder / module):
        return []
    return [f"{module}/{name}" for name in files_under(folder / module) if name.endswith(".py")]


def _is_installed(module: str) -> bool:
    if module in sys.stdlib_module_names or module == "aixilab":
        return True
    places = [place for place in sys.path if user_modules.is_installed(Path(place))]
    return PathFinder.find_spec(module, places) is not None


def _is_a_project(folder: Path) -> bool:
    """A checkout or an environment may be named like a package, and is none."""
    return any((folder / mark).exists() for mark in ("pyproject.toml", "setup.py", "pyvenv.cfg"))


@functools.lru_cache(maxsize=1024)
def _imported(source: bytes) -> tuple[str, ...]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return ()  # Importing it will say what is wrong.
    names = (name for node in ast.walk(tree) for name in _named_by(node))
    return tuple(sorted({name.partition(".")[0] for name in names} - {""}))


def _named_by(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Import(names=aliases):
            yield from (alias.name for alias in aliases)
        case ast.ImportFrom(module=str(module), level=0):
            yield module
        case ast.Call(
            func=ast.Name(id="import_module" | "__import__") | ast.Attribute(attr="import_module"),
            args=arguments,
        ):
            match arguments:
                case [ast.Constant(value=str(module)), *_]:
                    yield module
                case [ast.JoinedStr(values=[ast.Constant(value=str(start)), *_]), *_] if (
                    "." in start
                ):
                    yield start
                case _:
                    yield _ANY
