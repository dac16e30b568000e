"""Check one table of a stock file against its model, and word what is wrong for its author."""

from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from inout.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)
TOP_LEVEL = ("years", "ages", "reference_years", "fbar_ages", "natural_mortality", "assumptions")
ADVICE = {
    "sha256": "Give the 64 hexadecimal digits of the file's SHA-256",
    "url": "Give the http or https address of a file",
}


def validated(model: type[Model], given: Any, key: str) -> Model:
    """`given` as a `model`, or an error that names each wrong key under `key`."""
    if not isinstance(given, Mapping):
        raise InputError(f"{key}: found {_shown(given)}. Give a table of keys, as under [{key}].")
    try:
        return model.model_validate(given)
    except ValidationError as error:
        problems = {_problem(model, key, found): None for found in error.errors()}
        raise InputError(*problems) from None


def salvaged(model: type[Model], given: Any, key: str, problems: list[str]) -> Model:
    """As much of `given` as is valid, so that the checks can go on. All keys must be optional.

    A misspelt key is reported, and then read as the key that it resembles.
    """
    try:
        return validated(model, given, key)
    except InputError as error:
        problems += error.problems
    kept = {}
    for name, value in given.items() if isinstance(given, Mapping) else ():
        free = [field for field in model.model_fields if field not in given]
        meant = [name] if name in model.model_fields else get_close_matches(name.lower(), free, n=1)
        try:
            model.model_validate({meant[0]: value})
        except (IndexError, ValidationError):
            continue
        kept[meant[0]] = value
    with suppress(ValidationError):  # keys may each be valid, and still exclude each other
        return model.model_validate(kept)
    return model()


def _shown(value: Any) -> str:
    shown = str(value).lower() if isinstance(value, bool) else repr(value)
    return shown if len(shown) <= 60 else shown[:60] + "…"


def _problem(model: type[BaseModel], key: str, error: Any) -> str:
    names = [part for part in error["loc"] if isinstance(part, str) and "[" not in part]
    names = [name for name in names if name not in ("str", "float", "int")]
    place = ".".join(filter(None, [key, *names]))
    if error["type"] == "extra_forbidden":
        if names[-1] in TOP_LEVEL:
            return f"{place}: unknown key here. For the whole stock, write it above any [table]."
        valid = _model_at(model, names[:-1]).model_fields
        return f"{place}: unknown key. {suggest(names[-1].lower(), valid)}"
    if error["type"] == "missing":
        return f"{place}: none is given, and it is needed."
    advice = error["msg"].removeprefix("Value error, ").replace("Input should be", "Give")
    if error["type"] == "string_pattern_mismatch":
        advice = ADVICE["url" if names[-1] == "url" else "sha256"]
    if isinstance(error["input"], Mapping):
        return f"{place}: {advice[0].lower()}{advice[1:]}."
    return f"{place}: found {_shown(error['input'])}. {advice[0].upper()}{advice[1:]}."


def _model_at(model: type[BaseModel], names: list[str]) -> type[BaseModel]:
    for name in names:
        field = model.model_fields.get(name)
        kinds: list[Any] = [field.annotation] if field else []
        while kinds and not (isinstance(kinds[0], type) and hasattr(kinds[0], "model_fields")):
            kinds = [*get_args(kinds[0]), *kinds[1:]]
        model = kinds[0] if kinds and kinds[0] else model
    return model
