"""The errors that inout raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. Each problem says where it is, what was found and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class ConvergenceError(RuntimeError):
    """An iteration did not reach its solution, so there is no result to trust."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """End an error about an unknown name with the nearest valid one, or with all of them."""
    names = list(valid)
    nearest = get_close_matches(word, names, n=1)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from {', '.join(map(repr, names))}." if names else "There is none to choose."
