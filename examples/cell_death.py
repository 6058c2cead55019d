"""Draw the README's picture: ``python examples/cell_death.py cell-death.png``.

The model is that of Calzone et al. (2010). It has no speeds, and the figures are exact.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt

import colomoto_mpsim as mpsim

MODEL = Path(__file__).parent / "pipeline" / "models" / "cell-death.bnet"
FATES = {
    "Survival": ("survival", "#009E73"),
    "Apoptosis": ("apoptosis", "#0072B2"),
    "NonACD": ("necrosis", "#D55E00"),
}
DYNAMICS = {
    "fully-asynchronous": "Fully asynchronous",
    "asynchronous": "Asynchronous",
    "variable-depth": "Variable depth",
    "most-permissive": "Most Permissive",
}


def draw():
    """A panel for the wild type and one for the mutant, with the fates under each dynamics."""
    model = mpsim.load(MODEL)
    cases = {"Wild type": model, "Without caspase 8": model.mutate("C8%0")}
    figure, axes = plt.subplots(1, 2, figsize=(9, 2.5), sharey=True, layout="constrained")
    for ax, (title, case) in zip(axes, cases.items(), strict=True):
        results = [mpsim.solve(case, ["TNF", "ATP", "cIAP"], dynamics=name) for name in DYNAMICS]
        left = [0.0] * len(results)
        for output, (fate, colour) in FATES.items():
            shares = [result.activity()["on"][output] for result in results]
            bars = ax.barh(list(DYNAMICS.values()), shares, left=left, color=colour, label=fate)
            texts = [f"{share:.2f}" if share > 0.08 else "" for share in shares]
            ax.bar_label(bars, texts, label_type="center", color="white", fontsize=8)
            left = [before + share for before, share in zip(left, shares, strict=True)]
        ax.set(title=title, xlabel="share of the runs, after TNF", xlim=(0, 1))
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].invert_yaxis()
    axes[-1].legend(frameon=False, loc="center left", bbox_to_anchor=(1.02, 0.5))
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description="Draw a cell's fates by depth, with and without C8."
    )
    parser.add_argument("picture", help="the file to write")
    draw().savefig(parser.parse_args().picture, dpi=100)
