"""Compares the time that two builds of the command take to prove the same instances.

    python benches/compare.py OLD NEW [INSTANCE ...]

The builds take turns, so that a drift in the machine's speed meets both alike. Times are CPU
seconds on one thread, and a ratio below 1 says that NEW is faster. An instance that either build
does not prove in time is left out of the mean. It is an error if they prove different optima.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from timing import cpu_seconds_of_children, summary

DENSE_SET = Path(__file__).with_name("dense-set.txt")
#: The command's exit code when a limit comes before the proof.
STOPPED = 3


@dataclass(frozen=True)
class Proof:
    #: None if the instance is infeasible.
    optimum: float | None
    tolerance: float
    nodes: int
    seconds: float


def prove(build: str, instance: Path, seed: int, time_limit: float) -> Proof | None:
    options = f"--prove --threads 1 --json --seed {seed} --time-limit {time_limit}"
    before = cpu_seconds_of_children()
    command = [build, "solve", str(instance), *options.split()]
    ran = subprocess.run(command, capture_output=True, text=True)
    if ran.returncode == STOPPED:
        return None
    if ran.returncode != 0:
        sys.exit(f"{build} failed on {instance}:\n{ran.stderr}")
    result = json.loads(ran.stdout)
    seconds = cpu_seconds_of_children() - before
    return Proof(result["value"], result["tolerance"], result["nodes"], seconds)


def agree(old: Proof, new: Proof) -> bool:
    if old.optimum is None or new.optimum is None:
        return old.optimum == new.optimum
    return abs(old.optimum - new.optimum) <= max(old.tolerance, new.tolerance)


def take_turns(instance: Path, arguments: argparse.Namespace) -> list[list[Proof]] | None:
    """The old build's proofs and the new one's, or None as soon as a proof is missing."""
    old: list[Proof] = []
    new: list[Proof] = []
    turns = [(arguments.old, old), (arguments.new, new)]
    for seed in range(arguments.seeds):
        for build, proofs in turns:
            proof = prove(build, instance, seed, arguments.time_limit)
            if proof is None:
                print(f"{instance.name:<32} not proved by {build}", flush=True)
                return None
            proofs.append(proof)
        turns.reverse()
    return [old, new]


def files_in(path: Path) -> list[Path]:
    return sorted(it for it in path.rglob("*") if it.is_file()) if path.is_dir() else [path]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("old")
    parser.add_argument("new")
    parser.add_argument(
        "instances",
        nargs="*",
        type=Path,
        default=[Path(name) for name in DENSE_SET.read_text().split()],
        help="files, folders or catalogue names; by default the dense set",
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_intermixed_args()

    print(f"{'':<32} {'old nodes':>9} {'new nodes':>9} {'old s':>9} {'new s':>9} {'ratio':>6}")
    logarithms = []
    for instance in (file for path in arguments.instances for file in files_in(path)):
        both = take_turns(instance, arguments)
        if both is None:
            continue
        if not all(map(agree, *both)):
            sys.exit(f"{instance} was proved with different optima: {both}")
        old_nodes, new_nodes = (statistics.mean(it.nodes for it in proofs) for proofs in both)
        old, new = (statistics.geometric_mean(it.seconds for it in proofs) for proofs in both)
        figures = f"{old_nodes:9.0f} {new_nodes:9.0f} {old:9.3f} {new:9.3f} {new / old:6.2f}"
        print(f"{instance.name:<32} {figures}", flush=True)
        logarithms.append(math.log(new / old))
    if not logarithms:
        sys.exit("no instance was proved by both builds")
    print(f"new / old, over {len(logarithms)} instances: {summary(logarithms)}")


if __name__ == "__main__":
    main()
