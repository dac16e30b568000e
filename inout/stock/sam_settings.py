"""The configuration of a state-space assessment."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from inout.stock.settings import Settings

CATCH = "catch"  # the catch's name among the fleets
BiomassIndex = Literal["ssb", "catch", "fishable", "total_biomass", "total_numbers"]


def _with_unused_marked(key: list[int | None]) -> list[int]:
    if any(number is not None and not -1 <= number < 10_000 for number in key):
        raise ValueError("give whole numbers from 0, and -1 where there is no parameter")
    return [-1 if number is None else number for number in key]


Key = Annotated[list[int | None], AfterValidator(_with_unused_marked)]


class FixedParameter(Settings):
    """A parameter that is not estimated: its `value`, or for a log standard deviation its `sd`."""

    parameter: str
    key: int = Field(default=0, ge=0)
    value: float | None = None
    sd: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _has_one_value(self) -> Self:
        if (self.value is None) == (self.sd is None):
            raise ValueError("give one of value and sd")
        if self.sd is not None and not self.parameter.startswith("log_sd"):
            raise ValueError(f"{self.parameter} is no standard deviation, so give its value")
        return self


class SamSettings(Settings):
    """The configuration of SAM (Nielsen and Berg 2014). The defaults are SAM's own.

    A key has a number for each assessed age, youngest first. Equal numbers share a parameter, and
    -1 or None is unused. What differs by fleet is a dictionary by the fleets' names, the catch
    being ``"catch"``. A survey's key may cover its own ages only, and a fleet that is not named
    keeps its default.

    Attributes
    ----------
    ages, fbar_ages
        The ages that the keys were written for, and those of mean F. A stock file that states
        neither takes them from here.
    f_state_key, f_sd_key, f_correlation
        The ages that share an F (default: the last two), and a standard deviation of its steps
        (all), and how those steps are correlated.
    n_sd_key, recruitment
        The ages that share a process error (all but the recruits), and the recruitment model.
    q_key, q_power_key
        Catchability (one an age, the last two shared), and its power of density (none).
    obs_sd_key, variance_link_key
        Observation error (one a fleet), and its link to the prediction (none).
    obs_correlation, obs_correlation_key
        Correlation over age, with a key for each pair of neighbouring ages (one a fleet).
    heavy_tails
        The share of a fleet's errors that come from Student's t with 3 degrees of freedom.
    last_age_is_plus_group
        Whether a survey's last age holds all older fish. Default: as its table says.
    biomass_index
        What an index without ages measures: ``ssb`` (default), ``catch``, ``fishable`` (for
        commercial CPUE), ``total_biomass`` or ``total_numbers``.
    catch_scale_years, catch_scale_key
        The years whose catch is scaled by an estimated factor, each with its key (one a year).
    fixed
        Parameters held at a value, such as ``{"parameter": "log_sd_n", "key": 1, "sd": 0.05}``.
    source
        The configuration file that these settings were read from, if any.

    Examples
    --------
    >>> import inout
    >>> inout.SamSettings(obs_correlation={"IBTS": "ar1"}).f_correlation
    'ar1'
    """

    ages: tuple[int, int] | None = None
    fbar_ages: tuple[int, int] | None = None
    f_state_key: Key | None = None
    f_sd_key: Key | None = None
    f_correlation: Literal["independent", "compound_symmetry", "ar1"] = "ar1"
    n_sd_key: Key | None = None
    recruitment: Literal["random_walk", "ricker", "beverton_holt"] = "random_walk"
    q_key: dict[str, Key] = Field(default_factory=dict)
    q_power_key: dict[str, Key] = Field(default_factory=dict)
    obs_sd_key: dict[str, Key] = Field(default_factory=dict)
    variance_link_key: dict[str, Key] = Field(default_factory=dict)
    obs_correlation: dict[str, Literal["independent", "ar1"]] = Field(default_factory=dict)
    obs_correlation_key: dict[str, Key] = Field(default_factory=dict)
    heavy_tails: dict[str, Annotated[float, Field(ge=0, lt=1)]] = Field(default_factory=dict)
    last_age_is_plus_group: dict[str, bool] = Field(default_factory=dict)
    biomass_index: dict[str, BiomassIndex] = Field(default_factory=dict)
    catch_scale_years: list[int] = Field(default_factory=list)
    catch_scale_key: list[Key] = Field(default_factory=list)
    fixed: list[FixedParameter] = Field(default_factory=list)
    source: str = ""

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        years = self.catch_scale_years
        if len(set(years)) < len(years):
            raise ValueError("catch_scale_years has a year twice")
        if self.catch_scale_key and len(self.catch_scale_key) != len(years):
            raise ValueError("give catch_scale_key a row for each of catch_scale_years")
        return self

    def by_fleet(self) -> dict[str, dict[str, object]]:
        """The settings that are given fleet by fleet."""
        return {name: value for name, value in self if isinstance(value, dict)}
