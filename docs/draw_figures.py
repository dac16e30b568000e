"""Draw the manual's figures again: ``python docs/draw_figures.py``."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, Rectangle

import inout

FOLDER = Path(__file__).parent / "figures"
ORANGE, BLUE = "#D55E00", "#0072B2"


def zones_and_stocks() -> Figure:
    """The In/Out model as a map."""
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    panel = figure.subplots()
    panel.set(xlim=(-0.05, 10.05), ylim=(-1.1, 4.1))
    panel.set_axis_off()
    for left, width, title in ((0, 4, "Zone A: the area studied"), (4, 6, "Zone B: the rest")):
        panel.add_patch(Rectangle((left, 0), width, 4, facecolor="#F4F6F8", edgecolor="#555"))
        panel.text(left + width / 2, 3.6, title, ha="center", weight="bold")
    stocks = (((5.3, 1), 9, BLUE, "Global stock"), ((2, 2.6), 3.2, ORANGE, "Local stock"))
    for centre, width, colour, title in stocks:
        panel.add_patch(Ellipse(centre, width, 1.4, facecolor=colour, alpha=0.85))
        panel.text(*centre, title, ha="center", va="center", color="white", weight="bold")
    panel.text(2, -0.45, "A share β of the catch is local,", ha="center", color=ORANGE)
    panel.text(2, -0.85, "and a share 1 − β is global.", ha="center", color=BLUE)
    panel.text(7, -0.45, "All of the catch is global.", ha="center", color=BLUE)
    return figure


def main() -> None:
    samples = pd.DataFrame(
        {"year": [2018, 2019, 2020], "fish": [300, 300, 250], "local": [177, 147, 107]}
    )
    sampled = inout.load_stock("demo").replace(samples=inout.Samples(samples, 0.02))
    assessment, advice = inout.assess("demo"), inout.advise("demo")
    drawn = {
        "zones": zones_and_stocks(),
        "sole-7d-yield": inout.assess("sole-7d").plot(),
        "demo-yield": assessment.plot(),
        "demo-joint-profile": assessment.plot("joint-profile"),
        "demo-samples": inout.assess(sampled, replicates=0).plot("joint-shares"),
        "demo-sam": inout.sam("demo/surveyed").plot(),
        "demo-zone-advice": advice.plot(),
        "demo-risk": advice.plot("risk"),
    }
    for name, figure in drawn.items():
        figure.savefig(FOLDER / f"{name}.png", dpi=100, facecolor="white")


if __name__ == "__main__":
    main()
