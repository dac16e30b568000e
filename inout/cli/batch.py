"""Assess several stocks in parallel, and carry on past any that fails."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typer
from joblib import Parallel, cpu_count, delayed

from inout.cli.common import explain, show_summary, show_table, tell, try_out, with_progress
from inout.cli.estimation import estimation_options, stock_as_asked
from inout.errors import InputError
from inout.io.results.writers import safe_name
from inout.messages import Language, Note, collect_notes
from inout.mixing.assessment import Assessment, assess
from inout.report.mixing.comparison import beta_table
from inout.report.mixing.files import write_assessment, write_comparison


def assess_and_write(name: str, out: Path, given: Mapping[str, Any], jobs: int) -> Assessment:
    """One stock's run, with the command's parameters in `given`."""
    options = estimation_options(given)
    stock = stock_as_asked(name, given)
    try_out(out, "assess", stock.input_paths)
    result = assess(stock, jobs=jobs, **options)
    write_assessment(result, out, given["lang"])
    return result


def assess_many(names: Sequence[str], out: Path, given: Mapping[str, Any]) -> None:
    """Give each stock a folder in `out`, and write the comparison page there."""
    estimation_options(given)  # a bad option is one error, not one a stock
    try_out(out, "comparison")
    folders = _folders(names)
    run = Parallel(min(given["jobs"] or cpu_count(), len(names)), return_as="generator")
    outcomes = run(delayed(_attempt)(name, out.resolve() / folders[name], given) for name in names)
    results: dict[str, Assessment] = {}
    errors: dict[str, Exception] = {}
    finished = list(with_progress(outcomes, len(names), "Assessing"))
    for name, (outcome, notes) in zip(names, finished, strict=True):
        for item in notes:
            tell(f"Note: {name}: {item}", "yellow")
        if isinstance(outcome, Assessment):
            results[folders[name]] = outcome
        else:
            errors[name] = outcome
            explain(outcome, f"{name}: ")
    say = Language(given["lang"])
    write_comparison(results, {name: str(error) for name, error in errors.items()}, out, say)
    if given["as_json"]:
        show_summary(out)
    elif results:
        table = beta_table(results, say)
        show_table(table.header, table.rows, text_columns=table.text_columns)
    tell(f"{len(results)} of {len(names)} stocks assessed. Comparison: {out / 'comparison.html'}")
    if errors:
        raise typer.Exit(2 if all(isinstance(e, InputError) for e in errors.values()) else 1)


def _attempt(
    name: str, out: Path, given: Mapping[str, Any]
) -> tuple[Assessment | Exception, list[Note]]:
    with collect_notes() as notes:
        try:
            return assess_and_write(name, out, given, jobs=1), notes
        except InputError as error:
            return error, notes
        except Exception as error:  # whatever stops one stock must not stop the others
            return RuntimeError(f"{type(error).__name__}: {error}"), notes


def _folders(names: Sequence[str]) -> dict[str, str]:
    """A folder for each stock, named after its file, or after the folder of a ``stock.toml``."""
    taken, folders = {"figures", "tables"}, {}
    for name in names:
        path = Path(name).resolve()
        stem = path.parent.name if path.name == "stock.toml" else path.stem
        base = folder = safe_name(stem if path.exists() else name)
        copies = 1
        while folder in taken:
            copies += 1
            folder = f"{base}-{copies}"
        taken.add(folder)
        folders[name] = folder
    return folders
