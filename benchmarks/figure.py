"""The picture of ``docs/performance.md``."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd


def draw(tables: dict[str, pd.DataFrame], path: Path) -> None:
    figure, (peers, models, growth) = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
    if "mpbn" in tables:
        peers.scatter(tables["mpbn"]["ours us"], tables["mpbn"]["mpbn us"], label="mpbn")
    if "maboss" in tables:
        peers.scatter(tables["maboss"]["ours us"], tables["maboss"]["MaBoSS us"], label="MaBoSS")
    for ratio in (1, 100, 10_000):
        peers.plot([0.01, 100], [0.01 * ratio, 100 * ratio], ":", color="grey")
        peers.annotate(
            f"{ratio:,}\N{MULTIPLICATION SIGN}", (100, 100 * ratio), ha="right", va="bottom"
        )
    peers.set(xlabel="our time a run (µs)", ylabel="the peer's (µs)", title="The paper's set-ups")

    if len(published := tables.get("published", pd.DataFrame())):
        for depth, rows in published.groupby("depth"):
            models.scatter(rows["n"], rows["s"], 10, label=f"{depth} depth", alpha=0.7)
    models.set(xlabel="components", ylabel="1,000 runs, with load (s)", title="Published models")

    if "growth" in tables:
        plain = tables["growth"].query("inputs == 0")
        for column in ("full depth us", "depth 1 us", "single flip us"):
            growth.plot(plain["n"], plain[column], "o-", label=column.removesuffix(" us"))
    growth.set(xlabel="components", ylabel="time a step (µs)", title="Generated networks")

    for ax in figure.axes:
        ax.set(xscale="log", yscale="log")
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(frameon=False)
    figure.savefig(path, dpi=110)
