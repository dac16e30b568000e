"""The controls of the methods that find a zone's terminal F: XSA and the separable VPA."""

from pydantic import Field

from inout.stock.settings import Settings


class XsaSettings(Settings):
    """The controls of Extended Survivors Analysis, under FLXSA's names with dots as underscores.

    The defaults are FLXSA's too, except for the stopping rule.

    Attributes
    ----------
    vpa
        Solve the catch equation exactly, in place of Pope's approximation.
    tsrange, tspower
        The time taper: a year d years before the last weighs (1 − (d/tsrange)^tspower)^tspower,
        and nothing once d reaches `tsrange`.
    rage
        The oldest age with the power model and population shrinkage; below the first age, none.
    qage
        The age from which catchability is level; at most the oldest true age is used.
    min_nse
        The floor on the standard error of an estimate from an index.
    shk_f, fse, shk_yrs, shk_ages
        Shrinkage to the mean F: whether, its standard error, and the years and ages averaged.
    shk_n
        Shrinkage to the mean population, at ages up to `rage`.
    tol
        On FLXSA's squared scale. It can only tighten the rule that no cohort's log survivors
        change by more than 1e-10.
    maxit
        Reaching this many iterations without converging is an error.
    window
        Accepted, and without effect, as in FLXSA.
    """

    vpa: bool = False
    tsrange: int = Field(default=20, ge=1)
    tspower: int = Field(default=3, ge=0, le=100)
    rage: int = 0
    qage: int = Field(default=10, ge=0)
    min_nse: float = Field(default=0.3, ge=0, le=1e6)
    shk_f: bool = True
    fse: float = Field(default=0.5, ge=1e-6, le=1e6)
    shk_yrs: int = Field(default=5, ge=1)
    shk_ages: int = Field(default=5, ge=1)
    shk_n: bool = True
    tol: float = Field(default=1e-20, ge=0)
    maxit: int = Field(default=2000, ge=1, le=1_000_000)
    window: int = Field(default=100, ge=1)


class SeparableSettings(Settings):
    """The controls of a separable VPA, under FLAssess's names with dots as underscores.

    Catches alone cannot tell the last year's F or the oldest age's selectivity: both are assumed.

    Attributes
    ----------
    sep_age
        The reference age, whose selectivity is 1. It must be below the oldest true age.
    ref_harvest
        F at the reference age in the last year, per year.
    sep_sel
        Selectivity at the oldest true age.
    sep_nyr
        How many of the last years are fitted; all of them if there are fewer.
    """

    sep_age: int = Field(ge=0)
    ref_harvest: float = Field(gt=0, le=10)
    sep_sel: float = Field(default=1.0, gt=0, le=10)
    sep_nyr: int = Field(default=6, ge=2)
