"""One zone's data, as the user gives it."""

from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from typing import Literal

from inout.display import Part, Shown
from inout.errors import InputError
from inout.stock.advice_settings import GivenPoints
from inout.stock.labelled import TableLike
from inout.stock.method_settings import SeparableSettings, XsaSettings
from inout.stock.sam_settings import SamSettings
from inout.stock.surveys import TuningFleet


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Zone(Shown):
    """One zone's data, over any years and ages; `Stock` joins and cuts them by label.

    A table is an ``xarray.DataArray`` over ``year`` and ``age``, or a pandas frame (years down
    and ages across, or ``year, age, value``). Whatever does not change over the years can be a
    list by age, or one number.

    Attributes
    ----------
    landing_numbers, catch_numbers
        Two names for the fish landed, in thousands: give one, and read it back as
        `catch_numbers`. Without `discard_numbers` this is the whole catch.
    discard_numbers
        Fish discarded, in thousands. They add to the catch that is assessed and give no yield.
    catch_weights, discard_weights, stock_weights
        Mean weights in kg, of landed fish, of discarded fish and in the stock.
    whole_catch_weights
        Those of landed and discarded fish together. Default: the mean of the two, by numbers.
    landings
        Tonnes by year. Default: numbers × weights.
    total_catch
        Tonnes by year, landed or not. Default: landings plus discards.
    natural_mortality
        Per year. Default: the stock's.
    maturity, f_before_spawning, m_before_spawning
        Proportions. The last two default to 0.
    terminal_f
        F in the last assessed year, on the same basis as the catch.
    terminal_f_from
        ``"catch_curve"`` marks `terminal_f` as an assumption, which every result then states.
    published_f
        The source's own F by year and age. It sets F at the oldest age where the default rule
        departs grossly from it. A stock file's table of `terminal_f` is taken for it.
    published_n, published_ssb
        The source's own numbers at age (thousands) and spawning biomass (t), which results are
        checked against. Where `terminal_f` is rounded to 0, F is taken from these numbers.
    oldest_f
        F at the oldest true age by year, in place of the mean of the ages before it.
    surveys
        Indices, at age or of biomass, that are kept as data and choose no method.
    sam
        Assess the zone by SAM, on its `surveys` and `tuning`, whatever else it gives.
    tuning, xsa, separable
        In place of `terminal_f`: indices to tune an XSA to, with its controls, or a separable VPA.
    reference_points
        Those that advice takes as they are.
    plus_group
        Whether the last age holds all older fish.
    """

    catch_numbers: TableLike = None
    catch_weights: TableLike | None = None
    terminal_f: TableLike | None = None
    landings: TableLike | None = None
    natural_mortality: TableLike | None = None
    stock_weights: TableLike | None = None
    maturity: TableLike | None = None
    discard_numbers: TableLike | None = None
    discard_weights: TableLike | None = None
    f_before_spawning: TableLike | None = None
    m_before_spawning: TableLike | None = None
    oldest_f: TableLike | None = None
    tuning: Sequence[TuningFleet] = ()
    xsa: XsaSettings | None = None
    separable: SeparableSettings | None = None
    plus_group: bool = True
    name: str = ""
    total_catch: TableLike | None = None
    published_f: TableLike | None = None
    published_n: TableLike | None = None
    published_ssb: TableLike | None = None
    terminal_f_from: Literal["catch_curve"] | None = None
    surveys: Sequence[TuningFleet] = ()
    sam: SamSettings | None = None
    whole_catch_weights: TableLike | None = None
    reference_points: GivenPoints | None = None
    landing_numbers: InitVar[TableLike | None] = None

    def __post_init__(self, landing_numbers: TableLike | None) -> None:
        if (landing_numbers is None) == (self.catch_numbers is None):
            raise InputError(
                "Zone: give one of landing_numbers and catch_numbers. Both mean the fish landed, "
                "to which discard_numbers are added."
            )
        if landing_numbers is not None:
            object.__setattr__(self, "catch_numbers", landing_numbers)

    def _view(self) -> list[Part]:
        held = [name for name, value in vars(self).items() if value is not None]
        named = [name for name in held if not isinstance(getattr(self, name), str | bool | tuple)]
        return [f"Zone {self.name!r}" if self.name else "Zone", f"  with {', '.join(named)}"]
