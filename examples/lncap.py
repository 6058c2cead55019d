"""Draw LNCaP's response to two drugs: ``python examples/lncap.py MODEL.bnd lncap.png``.

The model is that of the prostate cell line LNCaP by Montagud et al. (2022). It is the file
``Gradient inhibition of nodes/LNCAP_mutRNA_EGF.bnd`` of the GitHub repository
``ArnauMontagud/PROFILE_v2``, and needs its ``.cfg`` beside it.
"""

import argparse

import matplotlib.pyplot as plt

import colomoto_mpsim as mpsim

TREATMENTS = {
    "untreated": ({}, "0.25"),
    "AKT inhibited": ({"AKT": 0}, "#0072B2"),
    "HSPs inhibited": ({"HSPs": 0}, "#D55E00"),
}
TITLES = {
    "fully-asynchronous": "Fully asynchronous\n(MaBoSS's process, as published)",
    "asynchronous": "Asynchronous",
    "variable-depth": "Variable depth",
    "most-permissive": "Most Permissive",
}


def draw(model, runs):
    """A panel for each dynamics, with Proliferation along time under each treatment."""
    figure, axes = plt.subplots(1, 4, figsize=(10, 2.7), sharey=True, layout="constrained")
    for treatment, (mutation, colour) in TREATMENTS.items():
        treated = model.mutate(mutation) if mutation else model
        course = mpsim.timecourse(treated, "initial", readouts="Proliferation", runs=runs, seed=1)
        table = course.activity()
        style = ":" if treatment == "untreated" else "-"
        for ax, dynamics in zip(axes, TITLES, strict=True):
            curve = table[table["dynamics"] == dynamics]
            ax.plot(curve["time"], curve["mean"], style, color=colour, lw=2, label=treatment)
            ax.lines[-1].set_zorder(3 if treatment == "untreated" else 2)
    for ax, title in zip(axes, TITLES.values(), strict=True):
        ax.set_title(title, fontsize=10)
        ax.set(xlabel="time", ylim=(0, 1.04))
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel("Proliferation")
    axes[-1].legend(frameon=False, loc="lower right")
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Draw LNCaP's response to two drugs, by depth.")
    parser.add_argument("model", help="the model's .bnd file")
    parser.add_argument("picture", help="the file to write")
    parser.add_argument("--runs", type=int, default=10_000, help="for each curve")
    args = parser.parse_args()
    draw(mpsim.load(args.model), args.runs).savefig(args.picture, dpi=100)
