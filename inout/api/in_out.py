"""The In/Out model and the assessments behind it, for a stock or for its name."""

from collections.abc import Callable, Iterable, Sequence

import xarray as xr
from numpy.typing import ArrayLike

from inout.api.opening import StockLike, as_stock
from inout.mixing import assessment
from inout.mixing import sensitivity as variations
from inout.mixing.assessment import Assessment
from inout.mixing.beta import sampling
from inout.mixing.beta.options import Options
from inout.mixing.beta.sampling import SamplingPlan
from inout.mixing.sensitivity import Case, Sensitivity
from inout.mixing.yields import curves
from inout.signatures import given, suggests_keywords
from inout.single_stock import zones
from inout.single_stock.zones import SingleStockAssessment


@suggests_keywords
def assess(
    stock: StockLike,
    *,
    jobs: int = 1,
    level: float = 0.9,
    models: str | Sequence[str] = ("fox", "schaefer", "pella_tomlinson"),
    window: int = 5,
    effort_range: tuple[float, float] | None = None,
    replicates: int = 1000,
    seed: int = 0,
    catch_cv: float = 0.15,
    terminal_f_cv: float = 0.2,
    joint: bool = True,
    recruitment: str = "constant",
) -> Assessment:
    """Assess both stocks for every β, estimate β, and work out what changing effort would do.

    Parameters
    ----------
    stock
        A stock, a stock file or a bundled name.
    jobs
        Threads for the bootstrap. The result does not depend on it.
    level
        The confidence level of every interval.
    models
        One or several production models for curve matching: ``schaefer``, ``fox`` and
        ``pella_tomlinson``, fitted at equilibrium, or out of it with ``dynamic_`` before the name.
    window
        The years over which effort is averaged (Fox 1975).
    effort_range
        The multipliers over which the curves are compared. Default: those observed.
    replicates, seed, catch_cv, terminal_f_cv
        Curve matching's bootstrap: its size (0 for none), its seed, and the coefficients of
        variation that it assumes for each catch at age and for each zone's terminal F.
    joint
        Whether to fit the joint model.
    recruitment
        That of the yield curves: ``constant``, ``beverton_holt``, ``ricker`` or ``segmented``.

    Examples
    --------
    >>> import inout
    >>> result = inout.assess("demo", models="fox", replicates=0, joint=False)
    >>> result.best.method, result.best.status
    ('fox', 'weak')
    """
    return assessment.assess(as_stock(stock), jobs=jobs, **given(locals(), Options.model_fields))


@suggests_keywords
def sensitivity(
    stock: StockLike,
    *,
    jobs: int = 1,
    progress: Callable[[Iterable[Case], int], Iterable[Case]] | None = None,
    level: float = 0.9,
    models: str | Sequence[str] = ("fox", "schaefer", "pella_tomlinson"),
    window: int = 5,
    effort_range: tuple[float, float] | None = None,
    replicates: int = 1000,
    seed: int = 0,
    catch_cv: float = 0.15,
    terminal_f_cv: float = 0.2,
    joint: bool = True,
    recruitment: str = "constant",
) -> Sensitivity:
    """Assess a stock, then estimate β again with each choice made otherwise.

    The choices are the production model, the averaging window, the range of effort, the fleet,
    the reference years, the last year, M and the terminal F.

    Parameters
    ----------
    stock
        A stock, a stock file or a bundled name.
    jobs
        The number of processes. The result does not depend on it.
    progress
        A function that wraps the cases and their count, to show a progress bar.
    level, models, window, effort_range, replicates, seed, catch_cv, terminal_f_cv
        As in `assess`.
    joint, recruitment
        As in `assess`.

    Examples
    --------
    >>> import inout
    >>> result = inout.sensitivity("demo", replicates=0, joint=False)
    >>> "natural_mortality" in set(result.ranking().factor)
    True
    """
    options = given(locals(), Options.model_fields)
    return variations.sensitivity(as_stock(stock), jobs=jobs, progress=progress, **options)


def equilibrium_yield(
    stock: StockLike,
    beta: ArrayLike = curves.BETAS,
    multiplier: ArrayLike = curves.MULTIPLIERS,
    recruitment: str = "constant",
) -> xr.Dataset:
    """Assess both stocks for each β, and find their equilibrium at each level of effort in zone A.

    Y_A = R₁·(Y/R)₁A + R₂·(Y/R)₂, where 1 is the global stock and 2 the local one, and effort in
    zone B stays as in the reference years (Ulrich, Gascuel and Bellail).

    Parameters
    ----------
    stock
        A stock, a stock file or a bundled name.
    beta
        Shares of zone A's catch that come from the local stock. Default: 0 to 1 by 0.01.
    multiplier
        Effort in zone A relative to the reference years. Default: 0 to 2 by 0.025.
    recruitment
        ``constant``, or a curve to fit to each stock: ``beverton_holt``, ``ricker`` or
        ``segmented``.

    Returns
    -------
    xarray.Dataset
        Over ``beta`` × ``multiplier``: ``yield`` (t), ``cpue`` (t per unit of the multiplier) and
        ``yield_per_recruit`` (kg) in zone A, each also with ``_local`` and ``_global`` for one
        stock; ``yield_outer`` (t, zone B) and ``yield_lost_outer`` (t, against no fishing in A);
        ``ssb_local`` and ``ssb_global`` (t, NaN without maturity). ``yield_per_recruit`` is the
        paper's index, Y_A / ((1 − β)·R₁ + β·R₂), and can exceed that of both stocks.

        Over ``beta``: ``multiplier_max``, ``yield_max``, ``ssb_local_at_max`` and
        ``ssb_global_at_max``, NaN where yield is still highest at ``attrs["search_limit"]``; the
        turning points ``turn_multiplier`` and ``turn_yield``; and each stock's ``recruitment``,
        ``stock_n``, ``harvest``, ``harvest_zone_a`` and ``fbar``.

    Examples
    --------
    >>> import inout
    >>> inout.equilibrium_yield("demo", [0, 0.5, 1], [0.5, 1])["yield"].shape
    (3, 2)
    """
    return curves.equilibrium_yield(as_stock(stock), beta, multiplier, recruitment)


def assess_zones(stock: StockLike, retro: int = 0) -> SingleStockAssessment:
    """Assess each zone alone, by the method that it chooses, as ``inout vpa`` does.

    The result has N, F, a yearly summary, per-recruit reference points and diagnostics.

    Parameters
    ----------
    stock
        A stock, a stock file, a bundled name or a SAM folder.
    retro
        The number of retrospective peels, for Mohn's rho.

    Examples
    --------
    >>> import inout
    >>> inout.assess_zones("demo")["local"].summary.fbar.dims
    ('year',)
    """
    return zones.assess_zones(as_stock(stock), retro)


def plan_sampling(
    stock: StockLike,
    fish: int | Sequence[int] = (100, 300, 1000),
    years: int | Sequence[int] = (1, 3, 5),
    *,
    level: float = 0.9,
    jobs: int = 1,
) -> SamplingPlan:
    """Find how much narrower β would get with fish of known origin, and which ages tell most.

    Each design is the joint model fitted again, with the samples that its present estimate
    predicts. Real samples scatter, so the widths are those of a favourable outcome.

    Parameters
    ----------
    stock
        A stock, a stock file or a bundled name. Samples that it has are kept.
    fish
        The numbers of fish a year to try, spread evenly over the ages.
    years
        The numbers of sampled years to try.
    level
        The confidence level of the intervals.
    jobs
        The number of processes.

    Examples
    --------
    >>> import inout
    >>> short = inout.simulate(years=10).replace(ages=(2, 5), fbar_ages=None)
    >>> now, sampled = inout.plan_sampling(short, fish=400, years=3).designs.width
    >>> sampled < now
    True
    """
    return sampling.plan_sampling(as_stock(stock), fish, years, level=level, jobs=jobs)
