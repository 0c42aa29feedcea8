"""The generated instances that `fit.py` fits the low-rank bound on, and those that it confirms on.

Each class of subproblem has families of its own. A held-out family is never run during a fit, and
differs in kind from the others, so that its gain is not the fit's own noise.
"""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import zoo
from zoo import Graph, Model, Pair, all_pairs, gaussian, graph, sign, some_pairs


@dataclass(frozen=True)
class Family:
    name: str
    make: Callable[[], Graph | Model]
    # Where a whole proof would take too long, a proof that takes this much off the root's gap
    # stands in for it. A fixed gap would not do, as the roots' gaps differ by more than that.
    narrowing: float | None = None


@dataclass(frozen=True)
class Families:
    training: list[Family]
    held_out: list[Family]


def qubo(size: int, density: float, largest: int = 100) -> Model:
    """A QUBO like Beasley's bqp instances, or with a high density like Billionnet and Elloumi's."""
    costs = Counter(
        {pair: 2 * random.randint(-largest, largest) for pair in some_pairs(size, density)}
    )
    for i in range(size):
        if random.random() < density:
            costs[i, i] = random.randint(-100, 100)
    return Model(size, costs=costs)


def coupled_chimera_pairs(side: int) -> list[Pair]:
    """Chimera with a coupler between neighbouring parallel qubits, as Pegasus has."""
    return zoo.chimera_pairs(side) + [(v, v + 1) for v in range(0, 8 * side * side, 2)]


FAMILIES = {
    "small": Families(
        training=[
            Family("unweighted_90", lambda: graph(some_pairs(90, 0.5), lambda: 1)),
            Family("gaussian_110", lambda: graph(all_pairs(110), gaussian)),
            Family("bqp_250", lambda: qubo(250, 0.1)),
            Family("regular6_180", lambda: graph(zoo.regular_pairs(180, 6), lambda: 1)),
        ],
        held_out=[
            Family("signed_100", lambda: graph(all_pairs(100), sign)),
            Family("dense_qubo_170", lambda: qubo(170, 0.8, largest=50)),
            Family("two_sat_180", lambda: zoo.two_sat(180, 1400)),
        ],
    ),
    "large_dense": Families(
        training=[
            Family("bqp_330", lambda: qubo(330, 0.1), narrowing=0.008),
            Family("bqp_480", lambda: qubo(480, 0.1), narrowing=0.004),
            Family("bqp_540", lambda: qubo(540, 0.08), narrowing=0.003),
        ],
        held_out=[
            Family("dense_qubo_320", lambda: qubo(320, 0.5, largest=50), narrowing=0.008),
            Family("dense_qubo_470", lambda: qubo(470, 0.5, largest=50), narrowing=0.004),
            Family("sparse_qubo_600", lambda: qubo(600, 0.05), narrowing=0.003),
        ],
    ),
    "large_sparse": Families(
        training=[
            Family("chimera_9", lambda: graph(zoo.chimera_pairs(9), sign, sign)),
            Family("lattice3d_7", lambda: graph(zoo.lattice_pairs(7, 3, True), sign)),
        ],
        held_out=[
            Family("coupled_chimera_8", lambda: graph(coupled_chimera_pairs(8), gaussian)),
            Family("regular3_500", lambda: graph(zoo.regular_pairs(500, 3), sign)),
        ],
    ),
    "rows": Families(
        training=[
            Family("densest_100", lambda: zoo.densest(100, 0.5, 25)),
            Family("knapsack_100", lambda: zoo.knapsack(100)),
            Family("colouring_36", lambda: zoo.colouring(36, 0.3, 3)),
            Family("assignment_8", lambda: zoo.assignment(8)),
        ],
        held_out=[
            Family("equipartition_100", lambda: zoo.equipartition(100, 0.1)),
            Family("diversity_100", lambda: zoo.diversity(100, 10)),
            Family("portfolio_60", lambda: zoo.portfolio(60, 12)),
        ],
    ),
}
