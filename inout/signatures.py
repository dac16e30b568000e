"""Help for public functions that take many keywords."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from inout.errors import InputError, suggest

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def suggests_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Answer a misspelt keyword with an `InputError` that names the nearest one."""
    known = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(*(f"Unknown option {k!r}. {suggest(k, known)}" for k in unknown))
        return function(*arguments, **keywords)

    return checked


def given(arguments: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Of a function's ``locals()``, those `names` that are not None."""
    return {name: arguments[name] for name in names if arguments.get(name) is not None}


def names_in(names: str | Iterable[str]) -> list[str]:
    """Names from a list, or from text in which commas part them."""
    if not isinstance(names, str):
        return list(names) if isinstance(names, Iterable) else [names]
    return [name.strip() for name in names.split(",") if name.strip()]
