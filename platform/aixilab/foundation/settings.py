"""Classes and functions whose annotations check what they are given, whoever calls them."""

import dataclasses
import functools
import inspect
import reprlib
from abc import ABCMeta
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, ParamSpec, SupportsIndex, TypeVar, get_origin, get_type_hints

from aixilab.foundation import subclasses
from aixilab.foundation.conversion import convert, is_plain, unknown_key
from aixilab.foundation.errors import InputError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_SCALARS = (int, float, bool, str, type(None))


class _Checking(ABCMeta):
    """Checks the types before `__init__` runs, so that `__post_init__` can rely on them."""

    def __call__(cls, *arguments: Any, **given: Any) -> Any:
        if subclasses.is_ours(cls):
            return super().__call__(*arguments, **_checked_keys(cls, given))
        if (built_in := subclasses.built_in_base(cls)) is None:
            return super().__call__(*arguments, **given)
        keys = _keys(built_in)
        subclasses.refuse_unused_members(cls, built_in, keys)
        given = subclasses.restated_defaults(cls, keys) | given
        ours = _checked_keys(built_in, {key: given[key] for key in keys if key in given})
        subclasses.refuse_unfit_keywords(cls, built_in, arguments, given)
        instance = super().__call__(*arguments, **(given | ours))
        # The subclass's own `__init__` may have passed other values on.
        held = {key: getattr(instance, key) for key in keys}
        for key, value in _checked_keys(built_in, held).items():
            object.__setattr__(instance, key, value)
        return instance

    @property
    def __signature__(cls) -> inspect.Signature:
        """For `help` and notebooks, which would show that of `__call__`."""
        signature = inspect.signature(inspect.getattr_static(cls, "__init__"))
        return signature.replace(parameters=[*signature.parameters.values()][1:])


class Settings(metaclass=_Checking):
    """The base of planners, domains and the like: frozen dataclasses whose fields are config keys.

    Each value is checked against its field's annotation. `__post_init__` checks the ranges.
    """

    behaviour_version: ClassVar[int] = 1
    """Raised with any change to its results."""
    own_class_members: ClassVar[frozenset[str]] = frozenset()
    """What is read from a user's own class, and never from a subclass of a built-in one."""

    @classmethod
    def overridable(cls) -> set[str]:
        """The methods that a user's subclass may replace, as nothing goes round them."""
        return set()

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return subclasses.with_its_file(self) or super().__reduce_ex__(protocol)


def checks_arguments(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Check each argument against its annotation, as `Settings` does."""
    signature, kinds = inspect.signature(function), get_type_hints(function)

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        if unknown := [key for key in keywords if key not in signature.parameters]:
            raise unknown_key(unknown[0], signature.parameters)
        bound = signature.bind(*arguments, **keywords)
        for key, value in bound.arguments.items():
            bound.arguments[key] = _checked(key, value, kinds.get(key, Any))
        return function(*bound.args, **bound.kwargs)

    return call


def _checked(key: str, value: Any, kind: Any) -> Any:
    """What is neither plain nor a mapping is left to the code that takes it."""
    if is_plain(kind) or get_origin(kind) is dict:
        return convert(key, value, kind)
    if get_origin(kind) is Mapping and not hasattr(value, "items"):
        raise InputError(f"{key}={reprlib.repr(value)} must be a mapping, with a name for each")
    return value


def _checked_keys(cls: type, given: dict[str, Any]) -> dict[str, Any]:
    keys, checked = _keys(cls), {}
    for key, value in given.items():
        if key not in keys:
            raise unknown_key(key, keys)
        if type(value) in _SCALARS:
            checked[key] = _checked_scalar(cls, key, value)
        else:
            checked[key] = _checked(key, value, keys[key])
    return checked


@functools.lru_cache(maxsize=4096, typed=True)
def _checked_scalar(cls: type, key: str, value: Any) -> Any:
    """Remembered, as a planner's settings are copied for each decision."""
    return _checked(key, value, _keys(cls)[key])


@functools.cache
def _keys(cls: Any) -> dict[str, Any]:
    hints = get_type_hints(cls)
    return {field.name: hints[field.name] for field in dataclasses.fields(cls)}
