"""Fits the low-rank bound's tuning for one class of subproblem, and confirms it on other families.

    cargo build --release --features tuning
    python benches/fit.py small --iterations 300

The method is simultaneous perturbation stochastic approximation (SPSA) on the logarithm of the CPU
time to prove. An iteration scales every value up or down at random, times that tuning and its
mirror image on fresh instances, and moves towards the faster one. No instance is used twice, so
the fit cannot learn one by heart.
"""

import argparse
import copy
import fnmatch
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import zoo
from families import FAMILIES, Family
from timing import cpu_seconds_of_children, summary

# The values of one class, under names such as "ordinary.penalty".
Tuning = dict[str, int | float | None]
# The logarithm of the factor on each value that is being fitted.
Shifts = dict[str, float]

# A perturbation, and the furthest that a fit takes a value from its start, both as logarithms.
PERTURBATION = math.log(1.2)
FURTHEST = math.log(4)
# One lucky tree says little, so a larger logarithm of a ratio of times counts as this.
LARGEST_DIFFERENCE = 0.5
# A run that meets the time limit counts as this multiple of it.
TIMEOUT_PENALTY = 2
# Values that the kernels or the formulas put a ceiling on.
CEILINGS: dict[str, int | float] = {
    "optimiser.memory": 6,
    "optimiser.long_memory": 6,
    "polishing.smoothing": 0.9,
    "polishing.decay": 1.0,
    "polishing.long_decay": 1.0,
    "warm_start.shrink": 1.0,
    "fixing.correlation": 0.99,
}


@dataclass
class Solver:
    """The command, built with the feature `tuning`."""

    command: Path
    folder: Path
    tuned_class: str
    time_limit: float

    def __post_init__(self) -> None:
        # The command writes its built-in values to a file that does not exist yet.
        self.file = self.folder / "tuning.json"
        self.run("g05_60.0")
        if not self.file.exists():
            sys.exit(f"{self.command} was not built with --features tuning")
        self.built_in: dict[str, Any] = json.loads(self.file.read_text())

    def built_in_tuning(self) -> Tuning:
        sections = self.built_in[self.tuned_class]
        return {
            f"{section}.{name}": value
            for section, values in sections.items()
            for name, value in values.items()
        }

    def run(self, *arguments: str) -> dict[str, Any]:
        options = f"solve --prove --bound lowrank --threads 1 --json -t {self.time_limit}"
        ran = subprocess.run(
            [self.command, *options.split(), *arguments],
            env=os.environ | {"MCBB_TUNING": str(self.file)},
            capture_output=True,
            text=True,
        )
        if not ran.stdout:
            sys.exit(f"{self.command} failed on {arguments[0]}:\n{ran.stderr}")
        result: dict[str, Any] = json.loads(ran.stdout)
        return result

    def use(self, tuning: Tuning) -> None:
        tunings = copy.deepcopy(self.built_in)
        for key, value in tuning.items():
            section, name = key.split(".")
            tunings[self.tuned_class][section][name] = value
        self.file.write_text(json.dumps(tunings))

    def gap_to_prove(self, family: Family, instance: Path) -> float:
        if family.narrowing is None:
            return 0.0
        self.use({})
        root_gap: float = self.run(str(instance), "--node-limit", "1")["gap"]
        return max(0.0, root_gap - family.narrowing)

    def seconds(self, tuning: Tuning, instance: Path, gap: float) -> float:
        self.use(tuning)
        before = cpu_seconds_of_children()
        result = self.run(str(instance), *(["--gap", str(gap)] if gap else []))
        if result["stopped_by"] == "time":
            return TIMEOUT_PENALTY * self.time_limit
        return cpu_seconds_of_children() - before

    def compare(self, first: Tuning, second: Tuning, family: Family, seed: str) -> float:
        """The logarithm of how many times longer `first` takes than `second`, on a new instance."""
        random.seed(f"{seed}/{family.name}")
        made = family.make()
        zoo.write("instance", made, self.folder)
        instance = self.folder / ("instance.mc" if isinstance(made, dict) else "instance.lp")
        gap = self.gap_to_prove(family, instance)
        first_time, second_time = (self.seconds(it, instance, gap) for it in (first, second))
        return math.log(first_time / second_time)


def free_values(tuning: Tuning, tuned_class: str, patterns: list[str]) -> list[str]:
    """The values that match a pattern, that the class uses, and that a factor can change."""
    is_used = {
        "rlt": tuned_class == "rows",
        "fixing": tuned_class == "rows",
        "patches": tuned_class == "large_sparse",
        "tailing": tuning["tailing.gap"] is not None,
        "opening": tuning["opening.rounds"] != 0,
    }
    return [
        key
        for key, value in tuning.items()
        if value
        and is_used.get(key.split(".")[0], True)
        and any(fnmatch.fnmatch(key, pattern) for pattern in patterns)
    ]


def shifted(start: Tuning, shifts: Shifts) -> Tuning:
    tuning = dict(start)
    for key, shift in shifts.items():
        old = start[key]
        assert old is not None
        new = min(old * math.exp(shift), CEILINGS.get(key, math.inf))
        tuning[key] = max(1, round(new)) if isinstance(old, int) else float(f"{new:.3g}")
    return tuning


def fit(solver: Solver, start: Tuning, arguments: argparse.Namespace) -> Tuning:
    shifts = dict.fromkeys(free_values(start, solver.tuned_class, arguments.only), 0.0)
    if not shifts:
        sys.exit("--only matches no value that this class uses")
    directions = random.Random(arguments.seed)
    for iteration in range(arguments.iterations):
        step = {key: directions.choice([-PERTURBATION, PERTURBATION]) for key in shifts}
        up = shifted(start, {key: shifts[key] + step[key] for key in shifts})
        down = shifted(start, {key: shifts[key] - step[key] for key in shifts})
        difference = statistics.mean(
            solver.compare(up, down, family, f"fit/{arguments.seed}/{iteration}")
            for family in FAMILIES[solver.tuned_class].training
        )
        print(f"iteration {iteration + 1}: a ratio of {math.exp(difference):.2f}", file=sys.stderr)
        # The rate falls towards zero, so that the last iterations average the noise out.
        rate = arguments.rate * (1 - iteration / arguments.iterations)
        for key in shifts:
            moved = shifts[key] - rate * clamp(difference, LARGEST_DIFFERENCE) * step[key]
            shifts[key] = clamp(moved, FURTHEST)
    return shifted(start, shifts)


def clamp(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))


def confirm(solver: Solver, fitted: Tuning, instances: int, seed: int) -> None:
    print("times faster than the built-in tuning, on held-out families:")
    built_in, everything = solver.built_in_tuning(), []
    for family in FAMILIES[solver.tuned_class].held_out:
        seeds = [f"confirm/{seed}/{number}" for number in range(instances)]
        gains = [solver.compare(built_in, fitted, family, seed) for seed in seeds]
        print(f"  {family.name:<28} {summary(gains)}", flush=True)
        everything += gains
    print(f"  {'all':<28} {summary(everything)}")


def with_settings(tuning: Tuning, settings: list[str]) -> Tuning:
    changed = dict(tuning)
    for setting in settings:
        key, _, text = setting.partition("=")
        if key not in tuning or not text:
            sys.exit(f"--set {setting}: expected NAME=VALUE, with a name from {', '.join(tuning)}")
        value = json.loads(text)
        is_whole = isinstance(tuning[key], int)
        changed[key] = value if value is None or is_whole else float(value)
    return changed


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("tuned_class", choices=FAMILIES, help="the class of subproblem whose tuning is fitted")
    add("--mcbb", type=Path, default=Path("target/release/mcbb"), help="the command")
    add("--iterations", type=int, default=300, help="0 only confirms the values of --set")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="such as 'barrier.*'")
    add("--set", nargs="+", default=[], metavar="NAME=VALUE", help="start from other values")
    add("--rate", type=float, default=1.0, help="the first step, as a multiple of the usual one")
    add("--confirm", type=int, default=20, help="instances of each held-out family")
    add("--time-limit", type=float, default=60.0, help="seconds for one run")
    add("--seed", type=int, default=1)
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory() as folder:
        command = arguments.mcbb.resolve()
        solver = Solver(command, Path(folder), arguments.tuned_class, arguments.time_limit)
        built_in = solver.built_in_tuning()
        fitted = fit(solver, with_settings(built_in, arguments.set), arguments)
        print(f"fitted values of `{arguments.tuned_class}` that differ from the built-in ones:")
        for key, value in fitted.items():
            if value != built_in[key]:
                print(f"  {key:<28} {built_in[key]} -> {value}")
        if arguments.confirm > 0:
            confirm(solver, fitted, arguments.confirm, arguments.seed)


if __name__ == "__main__":
    main()
