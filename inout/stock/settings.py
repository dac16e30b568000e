"""A stock's settings. Stock files and Python use the same names."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from inout.errors import InputError, suggest

Share = Annotated[float, Field(ge=0, le=1)]


class Settings(BaseModel):
    """Immutable settings that refuse unknown names."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def of(cls, given: dict[str, Any]) -> Self:
        """Settings from keywords, with errors in the user's terms."""
        try:
            return cls(**given)
        except ValidationError as error:
            raise InputError(*(cls._problem(found) for found in error.errors())) from None

    @classmethod
    def _problem(cls, found: Any) -> str:
        if not found["loc"]:
            return str(found["ctx"]["error"])
        name = found["loc"][0]
        if found["type"] == "extra_forbidden":
            return f"Unknown option {name!r}. {suggest(name, cls.model_fields)}"
        return f"{name}: found {found['input']!r}. {found['msg']}."


class CohortSettings(Settings):
    """How cohorts are rebuilt.

    Attributes
    ----------
    equation
        Baranov's catch equation solved exactly, or Pope's approximation.
    oldest_ages, oldest_ratio
        F at the oldest true age is `oldest_ratio` times the mean F of the `oldest_ages` ages
        before it, unless the zone gives `oldest_f`. If neither is stated, the zone's table of F
        takes over where the default rule cannot apply or departs grossly from it.
    link_plus_group
        Solve F at the oldest true age so that its survivors and the plus group's make up next
        year's plus group. The rule above then sets the plus group's F.
    plus_group_ratio
        FLAssess's usual plus group, in place of those rules: before the last year its F is this
        ratio times F at the oldest true age, solved so that the survivors of both make next
        year's plus group.
    zero_catch, missing_catch
        What to do with a zero catch that starts a cohort, and with a missing catch: stop, or
        interpolate between the nearest years at the same age and report it.
    missing_discards
        A rule of their own for missing discards: take them as zero, or raise them from that
        year's landings by the ratio of discards to landings at that age in the five nearest
        years that have both.
    """

    equation: Literal["baranov", "pope"] = "baranov"
    oldest_ages: int = Field(default=3, ge=1)
    oldest_ratio: float = Field(default=1.0, gt=0)
    link_plus_group: bool = False
    zero_catch: Literal["stop", "interpolate"] = "stop"
    missing_catch: Literal["stop", "interpolate"] = "stop"
    missing_discards: Literal["zero", "ratio"] | None = None
    plus_group_ratio: float | None = Field(default=None, ge=0.01, le=100)

    @model_validator(mode="after")
    def _has_one_plus_group_rule(self) -> Self:
        if self.link_plus_group and self.plus_group_ratio is not None:
            raise ValueError("give link_plus_group or plus_group_ratio, not both")
        return self

    @property
    def states_oldest_rule(self) -> bool:
        """Whether the rule for F at the oldest age was chosen, and not left to its default."""
        return bool({"oldest_ages", "oldest_ratio"} & self.model_fields_set)

    def with_oldest_rule_stated(self) -> Self:
        """The same settings, under which no table of F takes the rule's place."""
        return self.model_copy(update={"oldest_ratio": self.oldest_ratio})


class KnownBeta(Settings):
    """β from outside knowledge (tagging, genetics): a value, a range or both, and its source."""

    value: Share | None = None
    range: tuple[Share, Share] | None = None
    source: str = ""

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.value is None and self.range is None:
            raise ValueError("give a value, a range or both")
        if self.range and self.range[0] > self.range[1]:
            raise ValueError("write the range from low to high")
        if self.range and self.value is not None:
            low, high = self.range
            if not low <= self.value <= high:
                raise ValueError("the value lies outside the range")
        return self
