"""The assessment methods, and the choice of one for each zone. A new method is listed here."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, Protocol

import numpy as np

from inout.arrays import Array
from inout.cohort.separable import SeparableVpa
from inout.cohort.vpa import Vpa
from inout.cohort.xsa.method import Xsa
from inout.dynamics.assessed_stock import AssessedStock
from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes
from inout.stock import Stock, Zone
from inout.stock.labelled import Unread


class Method(Protocol):
    """What a method supplies for one zone of a stock. All else is done on its `AssessedStock`."""

    assumes_terminal_f: ClassVar[bool]

    def problems(self) -> list[str]:
        """What it needs and the stock lacks. This may read the stock's extent and catch grids."""

    def assess(self, catch: Array | None = None) -> AssessedStock:
        """Assess the zone's own catch, or each table of one over ``(..., year, age)``."""

    def perturbed(
        self, around: AssessedStock, catch: Array, f_factor: Array, generator: np.random.Generator
    ) -> AssessedStock:
        """Bootstrap replicates: for redrawn catches and a scaled terminal F, or its own draws."""

    def settled(self) -> Zone:
        """The zone with the choices that the method made written in, so variations keep them."""

    def peeled(self, years: int) -> AssessedStock:
        """Assess the zone without so many of its last years."""


def _sam(stock: Stock, zone: str) -> Method:
    from inout.statespace.sam.method import Sam  # this loads CasADi

    return Sam(stock, zone)


# The field of `Zone` that chooses each method.
METHODS: dict[str, Callable[[Stock, str], Method]] = {
    "terminal_f": Vpa,
    "tuning": Xsa,
    "separable": SeparableVpa,
    "sam": _sam,
}


def checked_methods(stock: Stock) -> dict[str, Method]:
    """Each zone's method; or one error for all that the methods need and do not find."""
    methods, problems = {}, []
    for key, zone in stock.zones.items():
        chosen = [name for name in METHODS if _is_given(getattr(zone, name))]
        chosen = ["sam"] if "sam" in chosen else chosen  # it takes tuning fleets as its surveys
        if len(chosen) != 1:
            problems.append(
                f"{key}: give one of terminal_f, tuning and separable; found {len(chosen)} of them."
                + f" Or choose SAM with an empty table, [{key}.sam]." * bool(zone.surveys)
            )
        elif key in stock.catch_grids:
            methods[key] = METHODS[chosen[0]](stock, key)
            problems += methods[key].problems()
        if zone.xsa is not None and not zone.tuning:
            problems.append(f"{key}.xsa: there are no fleets to tune to. Give {key}.tuning.")
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return methods


def _is_given(value: Any) -> bool:
    return bool(value) if isinstance(value, list | tuple) else value is not None


def with_method_problems(load: Callable[[], Stock]) -> Stock:
    """The stock that `load` gives; or its errors together with those of its methods."""
    problems: tuple[str, ...] = ()
    try:
        stock = load()
    except Unread as error:
        if error.rest is None:
            raise
        stock, problems = error.rest, error.problems
    try:
        checked_methods(stock)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    return stock


def assess_each(
    stock: Stock, catches: Mapping[str, Array] | None = None
) -> dict[str, AssessedStock]:
    """Assess each zone by its method, on its own catch or on the one given for it."""
    assessed = {}
    for zone, method in checked_methods(stock).items():
        with _naming(zone):
            assessed[zone] = method.assess(catches[zone] if catches else None)
    return assessed


def with_choices_settled(stock: Stock) -> Stock:
    """The stock with its methods' choices written in, for peels and variations to start from."""
    with collect_notes():  # the assessment of `stock` itself tells them
        zones = {key: method.settled() for key, method in checked_methods(stock).items()}
        return stock.replace(**zones, cohort=stock.cohort.with_oldest_rule_stated())


@contextmanager
def _naming(zone: str) -> Iterator[None]:
    """Start the errors raised inside with the zone's name in the stock file."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{zone}: {problem}" for problem in error.problems)) from None
    except ConvergenceError as error:
        raise ConvergenceError(f"{zone}: {error}") from None
