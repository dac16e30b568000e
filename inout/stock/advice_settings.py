"""The settings of catch advice: ``[advice]``, and each zone's ``reference_points``."""

from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, AliasChoices, BeforeValidator, Field, model_validator

from inout.stock.settings import Settings

CurveName = Literal["beverton_holt", "ricker", "segmented"]
Positive = Annotated[float, Field(gt=0, strict=True)]
Amount = Annotated[float, Field(ge=0, strict=True)]
MeanF = Annotated[float, Field(ge=0, le=5, strict=True)]
PointF = Annotated[float, Field(gt=0, le=5, strict=True)]


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError("write the first year and then the last")
    return years


def _by_zone(given: Any) -> Any:
    return given if isinstance(given, dict) else {"local": given}


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str | int | float) else given


Years = Annotated[tuple[int, int], AfterValidator(_in_order)]
ZoneName = Literal["local", "outer"]
TonnesByZone = Annotated[dict[ZoneName, Amount], BeforeValidator(_by_zone)]


class GivenPoints(Settings):
    """Reference points that are used as they are. The others are estimated.

    Attributes
    ----------
    fmsy, fmsy_lower, fmsy_upper, fp05, flim
        Mean F per year, over the stock's ``fbar_ages``. `fp05` may be written ``fpa``.
    blim, bpa, btrigger
        Spawning biomass in tonnes. `btrigger` is MSY Btrigger.
    """

    fmsy: PointF | None = None
    fmsy_lower: PointF | None = None
    fmsy_upper: PointF | None = None
    fp05: PointF | None = Field(default=None, validation_alias=AliasChoices("fp05", "fpa"))
    flim: PointF | None = None
    blim: Positive | None = None
    bpa: Positive | None = None
    btrigger: Positive | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        pairs = [*combinations(("fmsy_lower", "fmsy", "fmsy_upper"), 2)]
        for low, high in (*pairs, ("blim", "bpa"), ("blim", "btrigger")):
            values = getattr(self, low), getattr(self, high)
            if None not in values and values[0] > values[1]:
                raise ValueError(f"{low} ({values[0]:g}) is above {high} ({values[1]:g})")
        return self


class AdviceSettings(Settings):
    """How the forecast is made and the reference points are simulated.

    Years are the first and the last. A number alone, where a zone is meant, is zone A's.

    Attributes
    ----------
    recruitment_years
        Their geometric mean is the recruitment of every forecast year. Default: all but the last
        two years with a catch.
    resample_recruits
        In a stochastic forecast, draw from those years' recruits, as SAM does.
    status_quo_years, forecast_biology_years
        The years of the forecast's F at age, and of its weights, maturity and M. Default: the
        last three with a catch.
    interim_f, interim_catch
        Mean F, or the catch in tonnes, in the year between. Default: the status quo F.
    tac, previous_advice
        Tonnes, for the changes in the catch options.
    f_options, catch_options
        Further options for zone A, as mean F and as tonnes.
    curves, curve_years
        The stock-recruit curves to mix, and the years of the recruits that they are fitted to.
    biology_years, selectivity_years
        The years that the long-term simulation draws from. Default: the last ten, and five.
    blim_rule
        ``break_point``, ``lowest_ssb``, or ``auto``: the first where it is well inside the data.
    ssb_sd
        The standard deviation of log SSB that sets Bpa. Default: SAM's, or else Bpa = 1.4·Blim.
    f_cv, f_phi
        The error in meeting a target F: its yearly standard deviation, and its autocorrelation.
    draws, forecast_draws, seed
        The number of simulated populations, that of stochastic forecasts, and their seed.
    """

    recruitment_years: Years | None = None
    resample_recruits: bool = False
    status_quo_years: Years | None = None
    forecast_biology_years: Years | None = None
    interim_f: Annotated[dict[ZoneName, MeanF], BeforeValidator(_by_zone)] = Field(
        default_factory=dict
    )
    interim_catch: TonnesByZone = Field(default_factory=dict)
    tac: TonnesByZone = Field(default_factory=dict)
    previous_advice: TonnesByZone = Field(default_factory=dict)
    f_options: Annotated[tuple[MeanF, ...], BeforeValidator(_listed), Field(max_length=500)] = ()
    catch_options: Annotated[
        tuple[Amount, ...], BeforeValidator(_listed), Field(max_length=500)
    ] = ()
    curves: Annotated[tuple[CurveName, ...], BeforeValidator(_listed), Field(min_length=1)] = (
        "beverton_holt",
        "ricker",
        "segmented",
    )
    curve_years: Years | None = None
    biology_years: Years | None = None
    selectivity_years: Years | None = None
    blim_rule: Literal["auto", "break_point", "lowest_ssb"] = "auto"
    ssb_sd: float | None = Field(default=None, ge=0, le=2)
    f_cv: float = Field(default=0.212, ge=0, le=1)
    f_phi: float = Field(default=0.423, ge=0, lt=1)
    draws: int = Field(default=500, ge=20, le=5000)
    forecast_draws: int = Field(default=1000, ge=20, le=20_000)
    seed: int = Field(default=0, ge=0)

    @model_validator(mode="after")
    def _sets_the_interim_year_once(self) -> Self:
        if both := self.interim_f.keys() & self.interim_catch.keys():
            raise ValueError(f"give interim_f or interim_catch for {min(both)}, not both")
        return self
