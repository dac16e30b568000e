"""``inout init`` and then ``inout vpa``, with no edit, on 19 working groups' folders.

Run as ``python -m tests.real_folders``; it prints the table of docs/validation.md.
"""

import io
import json
import shutil
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from inout.cli import main

PATTERNS = (
    "mirror/fishfollower/SAM/*/testmore/*",
    "mirror/ices-eg/wg_MGWG/*/state-space/*",
    "mirror/ices-eg/wg_MGWG/*/selectivity/data/*",
    "suites/*",
)


def folders(data):
    return {path.name: path for pattern in PATTERNS for path in sorted(data.glob(pattern))}


def command(*arguments):
    """A command's exit status and messages."""
    said = io.StringIO()
    with redirect_stderr(said), redirect_stdout(io.StringIO()):
        try:
            main(list(map(str, arguments)))
        except SystemExit as stopped:
            return stopped.code, said.getvalue()


@dataclass
class Run:
    folder: Path
    status: int
    messages: str

    @property
    def summary(self):
        return pd.read_csv(self.folder / "out/tables/summary.csv").set_index("year")

    @property
    def findings(self):
        return json.loads((self.folder / "out/summary.json").read_text(encoding="utf-8"))

    def gap_from_files(self):
        """The largest relative gap in any year between our catch or landings and the files'."""
        ours, theirs = self.summary, totals_in_files(self.folder)
        return max((ours[name] / theirs[name] - 1).abs().max() for name in ("catch", "landings"))

    def ssb_ratio(self):
        """Our spawning biomass over the published one, in the first half of the years."""
        path = next(iter([*self.folder.glob("SSB.csv"), *self.folder.glob("SAM/tab1.csv")]), None)
        if path is None:
            return None
        published = pd.read_csv(path, sep=r",\s*", engine="python", index_col=0).SSB
        if "cannot be in tonnes" in self.messages:
            published *= 1000
        ours = self.summary.ssb
        return (ours.iloc[: len(ours) // 2] / published).dropna()


def run_folder(source, scratch):
    folder = shutil.copytree(source, scratch / source.name, copy_function=shutil.copyfile)
    for inside in (folder, *folder.glob("*/")):
        inside.chmod(0o755)
    assert command("init", folder)[0] == 0
    return Run(folder, *command("vpa", folder, "--out", folder / "out"))


def lowestoft(path):
    """A Lowestoft table of one row a year, read without inout."""
    lines = [line.split("#")[0].split() for line in path.read_text("latin-1").splitlines()]
    first, last = map(int, lines[2])
    table = pd.DataFrame([line for line in lines[5:] if line], range(first, last + 1))
    table = table.apply(pd.to_numeric, errors="coerce")
    return table.where(table >= 0)


def taf(path):
    table = pd.read_csv(path, index_col=0)
    return table.rename(columns=lambda name: name.strip("+ ").lower())


def totals_in_files(folder):
    """Tonnes by year, from the folder's own totals or else from its numbers and weights."""
    if (folder / "caton.txt").exists():
        return dict.fromkeys(["catch", "landings"], lowestoft(folder / "caton.txt")[0])
    if sam := {path.stem[-2:]: path for path in folder.glob("*.dat")}:
        numbers = lowestoft(sam["cn"])
        catch = landed = numbers * lowestoft(sam["cw"])
        if "lf" in sam:
            landed = numbers * lowestoft(sam["lf"]) * lowestoft(sam["lw"])
        return {"catch": catch.sum(axis=1), "landings": landed.sum(axis=1)}
    products = (taf(folder / "catage.csv") * taf(folder / "wcatch.csv")).sum(axis=1)
    if not (folder / "landings.csv").exists():
        return {"catch": products, "landings": products}
    totals = taf(folder / "landings.csv")
    totals *= 1000 ** np.round(np.log10((products / totals.landings).median()) / 3)
    return {"catch": totals.get("catch", totals.landings), "landings": totals.landings}


def row(run):
    if run.status:
        return f"| {run.folder.name} | stops | | | {run.messages.strip().splitlines()[-1]} |"
    found, ratio = run.findings, run.ssb_ratio()
    years, ages = ("–".join(map(str, found["settings"][key])) for key in ("years", "ages"))
    method = {"xsa": "XSA", "terminal_f": "VPA"}[found["zones"]["local"]["method"]]
    against = "" if ratio is None else f"{ratio.min():.2f} to {ratio.max():.2f}"
    doubts = {"twofold": "far from the source", "run away": "runaway", "no survivors": "high F"}
    warnings = ", ".join(name for words, name in doubts.items() if words in run.messages)
    cells = [f"{method}, {years}, ages {ages}", f"{run.gap_from_files():.2%}", against, warnings]
    return f"| {run.folder.name} | {' | '.join(cells)} |"


if __name__ == "__main__":
    from tests.conftest import SHARED

    print("| Folder | Run | Catch gap | SSB ratio | Warning |\n|---|---|--:|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for source in folders(SHARED / "data").values():
            print(row(run_folder(source, Path(scratch))), flush=True)
