"""Draws the times that `cargo bench --bench suite` printed. It needs matplotlib."""

import argparse
import sys

import matplotlib.pyplot as plt

MARKERS = "osD^v"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="the picture; the suite's output comes on standard input")
    parser.add_argument("solvers", nargs="+", help="the solvers to show")
    arguments = parser.parse_args()
    rows = [line.split() for line in sys.stdin]

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "mcbb"})
    figure, axes = plt.subplots(figsize=(7.5, 3.4), layout="constrained")
    for solver, marker in zip(arguments.solvers, MARKERS, strict=False):
        times = {row[0]: float(row[4]) for row in rows if row[1:2] == [solver]}
        axes.plot(list(times.values()), list(times), marker, label=solver)
    axes.set(xscale="log", xlabel="Seconds to prove the optimum, on one core")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right")
    figure.savefig(arguments.output, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
