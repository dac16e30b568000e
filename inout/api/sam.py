"""The state-space assessment of a stock or of a SAM folder."""

from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import xarray as xr

from inout.api.draft.sam_folder import ages_of_every_fleet, config_in, sam_folder_keys
from inout.errors import InputError
from inout.io.bundled import STOCK_FILE, bundled_stock_files
from inout.io.files import locate
from inout.io.reader import Reader
from inout.io.sam.settings import read_sam_settings
from inout.io.stock_file.load import stock_from_keys, written_keys
from inout.io.tables.selection import Location
from inout.limits import MAX_RESTARTS
from inout.messages import collect_notes, warn
from inout.single_stock.methods import with_method_problems
from inout.single_stock.zones import SingleStockAssessment, assess_zones
from inout.stock import SamSettings, Stock
from inout.stock.extent import Span

Name = str | PathLike[str]


def sam(
    stock: Stock | Name,
    settings: SamSettings | None = None,
    *,
    config: Name | None = None,
    retro: int = 0,
    residuals: bool = False,
    leave_out: bool = False,
    jitter: int = 0,
    seed: int = 0,
) -> SingleStockAssessment:
    """Assess each zone alone by the state-space model SAM (Nielsen and Berg 2014).

    Log N and log F are hidden states, which Laplace's approximation integrates out. A fit that
    does not converge is returned with a note that says so.

    Parameters
    ----------
    stock
        A stock, a stock file, a bundled name, or a SAM folder with no stock file.
    settings, config
        Zone A's settings, or a SAM ``.cfg`` file with them. Default: the zone's own, or else the
        one ``.cfg`` in the folder or in its ``SAM/``, or else SAM's defaults.
    retro
        The number of retrospective peels.
    residuals
        Whether to work out one-step-ahead residuals.
    leave_out
        Whether to fit again without each survey in turn.
    jitter, seed
        The number of restarts from jittered starting values, and their seed.

    Returns
    -------
    SingleStockAssessment
        ``result["local"]`` has the ``nll``, the ``summary`` by year with limits at two standard
        errors, and the ``cohorts`` with the parameters and the fit to each fleet.

    Examples
    --------
    >>> import inout
    >>> zone = inout.sam("demo/surveyed")["local"]
    >>> zone.findings()["converged"]
    True
    >>> bool((zone.summary.ssb_lower < zone.summary.ssb).all())
    True
    """
    if settings is not None and config is not None:
        raise InputError("Give settings or config, not both.")
    if not isinstance(jitter, int) or not 0 <= jitter <= MAX_RESTARTS:
        raise InputError(f"jitter: found {jitter!r}. Give 0 to {MAX_RESTARTS} restarts.")
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed: found {seed!r}. Give a whole number, 0 or more.")
    if isinstance(stock, Stock):
        stock = _by_sam(stock, settings, config)
    else:
        stock = load_for_sam(stock, settings or config)
    result = assess_zones(stock, retro)
    with collect_notes() as notes:
        zones = {
            key: replace(
                zone, cohorts=_checked(zone.cohorts, stock, key, residuals, leave_out, jitter, seed)
            )
            for key, zone in result.zones.items()
        }
    warn(*(new := [item for item in notes if item not in result.notes]))
    return replace(result, zones=zones, notes=(*result.notes, *new))


def _checked(
    fit: xr.Dataset,
    stock: Stock,
    zone: str,
    residuals: bool,
    leave_out: bool,
    jitter: int,
    seed: int,
) -> xr.Dataset:
    from inout.statespace.sam import checks
    from inout.statespace.sam.method import Sam

    method, is_sound = Sam(stock, zone), fit.attrs["converged"]
    fit = fit.assign(checks.residuals(method)) if residuals and is_sound else fit
    fit = fit.assign(checks.leave_out(method)) if leave_out and is_sound else fit
    return fit.assign(checks.restarts(method, jitter, seed)) if jitter else fit


def _by_sam(stock: Stock, settings: SamSettings | None, config: Name | None) -> Stock:
    """The stock with every zone assessed by SAM."""
    if config is not None:
        path = Path(config).absolute()
        file = Reader(path.parent).file(Location(path=path.name))
        settings = read_sam_settings(file, stock.surveys["local"])
    if settings is None and all(zone.sam is not None for zone in stock.zones.values()):
        return stock
    own = {key: zone.sam or SamSettings() for key, zone in stock.zones.items()}
    own["local"] = settings or own["local"]
    zones = {key: replace(zone, sam=own[key]) for key, zone in stock.zones.items()}
    with collect_notes():  # building the stock has told them
        return stock.replace(**zones, fbar_ages=stock.fbar_ages or own["local"].fbar_ages)


def is_bare_folder(name: Name) -> bool:
    """Whether a name is that of a folder with no stock file, and of no bundled stock."""
    path, bundled = locate(Path(), fspath(name)), bundled_stock_files()
    try:
        return path.is_dir() and not (path / STOCK_FILE).exists() and fspath(name) not in bundled
    except OSError:
        return False  # opening it as a stock file says why


def load_for_sam(
    name: Name,
    config: SamSettings | Name | None = None,
    years: Span | None = None,
    reference_years: Span | None = None,
) -> Stock:
    """Read a stock file or a SAM folder, with SAM for each zone and `config` for zone A."""
    if is_bare := is_bare_folder(name):
        reader = Reader(locate(Path(), fspath(name)))
        keys, title = sam_folder_keys(reader), reader.folder.resolve().name
    else:
        keys, reader, title = written_keys(name)
    zones = [keys[key] for key in ("local", "outer") if isinstance(keys.get(key), dict)]
    if zones and (config is not None or (len(zones) == 1 and "sam" not in zones[0])):
        zones[0]["sam"] = _sam_keys(config, reader.folder)
    for zone in zones:
        zone.setdefault("sam", {})
    if is_bare and not zones[0]["sam"].keys() & {"config", "ages"}:
        keys["ages"] = ages_of_every_fleet(keys, reader)
    return with_method_problems(
        lambda: stock_from_keys(keys, reader, title, years, reference_years)
    )


def _sam_keys(config: SamSettings | Name | None, folder: Path) -> dict[str, Any]:
    if isinstance(config, SamSettings):
        return config.model_dump(exclude_unset=True)
    if config is None:
        return {"config": found} if (found := config_in(folder)) else {}
    # A path is taken from where the user stands, and failing that from the stock's folder.
    path, home = locate(Path(), fspath(config)).absolute(), folder.absolute()
    if not path.is_file():
        return {"config": fspath(config)}
    return {"config": (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()}
