"""One stock in the four steps of an ICES TAF run: ``python taf_run.py sole-7d my-run``.

Each step reads what the one before wrote and fills a folder of its own. Copy this file, and
put your stock's choices in `data` and `model`.
"""

import sys
from pathlib import Path

import pandas as pd

import inout


def data(source, run):
    """Read and check the inputs, and keep them as plain tables."""
    inout.save_stock(inout.load_stock(source), run / "data")


def model(run):
    """Assess both stocks for every β, and estimate β."""
    result = inout.assess(inout.load_stock(run / "data" / "stock.toml"), seed=1)
    inout.write_report(result, run / "model")


def output(run):
    """Pick out the results that the working group wants, at full precision."""
    results = inout.load_results(run / "model")
    (run / "output").mkdir(exist_ok=True)
    beta = results[["beta_estimate", "beta_lower", "beta_upper", "beta_status"]]
    beta.to_dataframe().to_csv(run / "output" / "beta.csv")
    yields = results["yield"].sel(beta=[0, 0.25, 0.5, 0.75, 1], multiplier=[0.5, 0.8, 1, 1.2, 1.5])
    yields.to_pandas().to_csv(run / "output" / "yield.csv")


def report(run):
    """Round for the report, and state the finding."""
    (run / "report").mkdir(exist_ok=True)
    for name, digits in {"beta.csv": 2, "yield.csv": 0}.items():
        pd.read_csv(run / "output" / name, index_col=0).round(digits).to_csv(run / "report" / name)
    finding = inout.load_results(run / "model").attrs["summary"]["finding"]
    (run / "report" / "finding.txt").write_text(finding + "\n", encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("Usage: python taf_run.py STOCK FOLDER")
    folder = Path(sys.argv[2])
    data(sys.argv[1], folder)
    for step in (model, output, report):
        step(folder)
