"""Long loops say how far they are. The command line shows that, and elsewhere nothing does."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Display = Callable[[Iterable[Any], int, str], Iterable[Any]]

_display: ContextVar[Display | None] = ContextVar("progress", default=None)


def tracked(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Pass `items` on, in sight of any display. Give `total` if they have no length."""
    if (display := _display.get()) is None:
        return items
    count = len(items) if total is None else total  # type: ignore[arg-type]
    return display(items, count, label) if count > 1 else items


@contextmanager
def progress_shown(display: Display | None) -> Iterator[None]:
    """Hand the loops inside the block to ``display(items, total, label)``; None hides them."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
