"""Importing a user's file, and its neighbours, from the texts that a run has read.

The disk is not looked at, so an edit cannot reach a run that has begun, and a worker needs no
copy. Neighbours keep their own names. Where two runs in one process mean different modules by one
name, each puts its own into `sys.modules` before its code is called.
"""

import functools
import linecache
import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path, PurePosixPath
from types import ModuleType

from aixilab.foundation import whereabouts
from aixilab.foundation.outside_chance import Generators

Sources = tuple[tuple[str, str], ...]
"""The path of each module under the folder, as in `rules/moves.py`, and its text."""


@dataclass(eq=False)
class _Version:
    """Modules of one folder, as they were at one time."""

    folder: Path
    sources: dict[str, str] = field(default_factory=dict)
    modules: dict[str, ModuleType] = field(default_factory=dict)

    def agrees_with(self, sources: Sources) -> bool:
        return all(self.sources.get(name, text) == text for name, text in sources)


@dataclass(frozen=True)
class Loaded:
    module: ModuleType
    chance: list[bytes]
    """The states in which its import left the `generators`."""
    unforeseen: list[Path]
    """What it imported from under its folder by other ways, as after changing `sys.path`."""
    _version: _Version
    _names: frozenset[str]

    def activate(self) -> None:
        sys.modules[self.module.__name__] = self.module
        _activate(self._version, self._names)

    def namespaces(self) -> list[dict[str, object]]:
        modules = sorted(self._version.modules.items())
        own = [module for name, module in modules if _top(name) in self._names]
        return [vars(module) for module in (self.module, *own)]


class _Importer(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if (version := _active.get(_top(name))) is None:
            return None
        stem = name.replace(".", "/")
        files = [each for each in (f"{stem}/__init__.py", f"{stem}.py") if each in version.sources]
        if not files and not any(each.startswith(f"{stem}/") for each in version.sources):
            return None
        spec = ModuleSpec(name, self, loader_state=version)
        if files:
            spec.origin, spec.has_location = str(version.folder / files[0]), True
        if files != [f"{stem}.py"]:
            spec.submodule_search_locations = [str(version.folder / stem)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        spec = module.__spec__
        assert spec
        version: _Version = spec.loader_state
        if spec.origin:
            source = version.sources[Path(spec.origin).relative_to(version.folder).as_posix()]
            # What it draws as it is imported must not depend on when that happens.
            with Generators().seeded(0):
                _execute(module, spec.origin, source)
        version.modules[spec.name] = module


_importer, _switching = _Importer(), threading.RLock()
_versions: list[_Version] = []
_active: dict[str, _Version] = {}
"""By the name of a top-level module or package."""


@functools.cache
def load(name: str, path: str, source: str, neighbours: Sources) -> Loaded:
    """Run `source` as the module `name`."""
    folder = Path(path).parent
    version = _version_for(folder, neighbours)
    names = frozenset(PurePosixPath(each).parts[0].removesuffix(".py") for each, _ in neighbours)
    _activate(version, names)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    module = sys.modules[name] = ModuleType(name)
    module.__file__, before = path, set(sys.modules)
    with Generators().seeded(0):
        _execute(module, path, source)
        chance = Generators([vars(module)]).states()
    imported = [sys.modules[each] for each in sorted(set(sys.modules) - before)]
    return Loaded(module, chance, _unforeseen(imported, folder), version, names)


def is_installed(path: Path) -> bool:
    """Whether it is among Python's own modules, or an environment's packages."""
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or path.is_relative_to(Path(linecache.__file__).parent)


def _version_for(folder: Path, sources: Sources) -> _Version:
    """A domain and a planner that import the same module share it."""
    with _switching:
        fitting = (each for each in _versions if each.folder == folder)
        version = next((each for each in fitting if each.agrees_with(sources)), None)
        if version is None:
            _versions.append(version := _Version(folder))
        version.sources.update(sources)
        return version


def _activate(version: _Version, names: frozenset[str]) -> None:
    if not (changed := {name for name in names if _active.get(name) is not version}):
        return
    with _switching:
        if _importer not in sys.meta_path:
            sys.meta_path.insert(0, _importer)
        for name in list(sys.modules):
            if _top(name) in changed:
                del sys.modules[name]
        sys.modules.update(item for item in version.modules.items() if _top(item[0]) in changed)
        _active.update(dict.fromkeys(changed, version))


def _execute(module: ModuleType, path: str, source: str) -> None:
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    whereabouts.users_files.add(path)
    exec(compile(source, path, "exec"), vars(module))


def _unforeseen(imported: list[ModuleType], folder: Path) -> list[Path]:
    files = [
        Path(file).resolve()
        for module in imported
        if isinstance(module, ModuleType)
        and (file := vars(module).get("__file__"))
        and vars(module).get("__loader__") is not _importer
        and _top(module.__name__) != "aixilab"
    ]
    return [file for file in files if file.is_relative_to(folder) and not is_installed(file)]


def _top(name: str) -> str:
    return name.partition(".")[0]
