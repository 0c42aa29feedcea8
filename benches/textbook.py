"""Writes one model of each kind on which a plain method beats the SDP. They belong to the zoo.

    python benches/textbook.py FOLDER [--seed N]

Models with rows become LP files, and polynomials in bits OPB files.
"""

import itertools
import random
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from zoo import Model, Row, all_pairs, distances, independent_set, sign, some_pairs, write_kinds

# A coefficient for each set of bits.
Polynomial = Counter[frozenset[int]]


def linear(costs: list[int]) -> Model:
    return Model(len(costs), costs=Counter({(i, i): cost for i, cost in enumerate(costs)}))


def at_most(terms: dict[int, int], side: int) -> Row:
    return Row(terms, False, side)


def knapsack(size: int, dimensions: int) -> Model:
    """Profits follow the weights, which makes the choice hard."""
    rows = [{i: random.randint(1, 1000) for i in range(size)} for _ in range(dimensions)]
    weights = [sum(row[i] for row in rows) // dimensions for i in range(size)]
    model = linear([-weight - random.randint(0, 300) for weight in weights])
    model.rows = [at_most(row, sum(row.values()) // 2) for row in rows]
    return model


def medians(size: int, count: int) -> Model:
    """Bit i·size + j says that point j serves point i."""
    lengths = distances(size)
    model = linear([lengths.get(divmod(k, size), 0) for k in range(size * size)])
    for i in range(size):
        model.choose(range(i * size, (i + 1) * size), 1)
    model.rows += [at_most({i * size + j: 1, j * size + j: -1}, 0) for i, j in lengths]
    return model.choose(range(0, size * size, size + 1), count)


def clustering(size: int) -> Model:
    """A bit for each pair says that the two are together, which must be transitive."""
    bit = {pair: k for k, pair in enumerate(all_pairs(size))}
    model = linear(
        [random.randint(-9, 5) if u % 5 == v % 5 else random.randint(-2, 9) for u, v in bit]
    )
    for u, v, w in itertools.combinations(range(size), 3):
        sides = [bit[u, v], bit[u, w], bit[v, w]]
        model.rows += [at_most(dict.fromkeys(sides, 1) | {odd: -1}, 1) for odd in sides]
    return model


def exact_cover(items: int, count: int) -> Model:
    order = random.sample(range(items), items)
    sets = [order[start : start + 5] for start in range(0, items, 5)]
    sets += [random.sample(range(items), random.randint(3, 7)) for _ in range(count - len(sets))]
    random.shuffle(sets)
    model = linear([random.randint(10, 99) for _ in sets])
    for item in range(items):
        model.choose([k for k, members in enumerate(sets) if item in members], 1)
    return model


def job_shop(jobs: int, machines: int, horizon: int) -> Model:
    """A bit for each task and start. The last task of all is the end, and its start the cost."""
    tasks = [
        (machine, random.randint(1, 9))
        for _ in range(jobs)
        for machine in random.sample(range(machines), machines)
    ]
    end = len(tasks)
    model = linear([0] * end * horizon + list(range(horizon)))

    def starts(task: int, first: int, last: int) -> dict[int, int]:
        return {task * horizon + time: 1 for time in range(max(first, 0), min(last, horizon))}

    for task in range(end + 1):
        model.choose(starts(task, 0, horizon), 1)
    for (task, (_, length)), time in itertools.product(enumerate(tasks), range(horizon)):
        following = end if task % machines == machines - 1 else task + 1
        model.rows.append(
            at_most(starts(task, time, horizon) | starts(following, 0, time + length), 1)
        )
    for machine, time in itertools.product(range(machines), range(horizon)):
        own = [(task, length) for task, (used, length) in enumerate(tasks) if used == machine]
        running = [starts(task, time - length + 1, time + 1) for task, length in own]
        model.rows.append(at_most({bit: 1 for bits in running for bit in bits}, 1))
    return model


def least_variance(size: int, count: int) -> Model:
    """A market factor, a few sectors, and a least return."""
    model = Model(size)
    factors = [[random.gauss(1, 0.3) for _ in range(size)]]
    factors += [[random.gauss(0, 0.25) for _ in range(size)] for _ in range(4)]
    for i, j in itertools.product(range(size), repeat=2):
        own = random.uniform(1, 5) if i == j else 0
        model.charge(i, j, round(10**5 * (own + sum(factor[i] * factor[j] for factor in factors))))
    returns = {i: -round(random.gauss(400 * factors[0][i], 200)) for i in range(size)}
    model.rows.append(at_most(returns, -500 * count))
    return model.choose(range(size), count)


def frequencies(links: int, states: int) -> Model:
    """Two links that interfere pay for frequencies that are too near."""
    model = Model(links * states)
    for u, v in some_pairs(links, 0.4):
        apart, cost = random.randint(2, states // 2), 10 ** random.randint(0, 2)
        for a, b in itertools.product(range(states), repeat=2):
            model.charge(u * states + a, v * states + b, cost * (abs(a - b) < apart))
    for u in range(links):
        model.choose(range(u * states, (u + 1) * states), 1)
    return model


def add_spins(polynomial: Polynomial, spins: set[int], coefficient: int) -> None:
    """Adds a product of spins, each of which is 1 − 2x."""
    for count in range(len(spins) + 1):
        for bits in itertools.combinations(spins, count):
            polynomial[frozenset(bits)] += coefficient * (-2) ** count


def autocorrelation(size: int, window: int) -> Polynomial:
    """The squared autocorrelations of each window of a sequence of spins."""
    polynomial = Polynomial()
    for start, lag in itertools.product(range(size - window + 1), range(1, window)):
        for i, j in itertools.combinations(range(start, start + window - lag), 2):
            add_spins(polynomial, {i, i + lag} ^ {j, j + lag}, 2)
    return polynomial


def spin_products(size: int, degree: int, count: int) -> Polynomial:
    polynomial = Polynomial()
    for _ in range(count):
        add_spins(polynomial, set(random.sample(range(size), degree)), sign())
    return polynomial


def as_opb(polynomial: Polynomial) -> str:
    """The constant is left out."""
    terms = [(c, " ".join(f"x{bit + 1}" for bit in sorted(bits))) for bits, c in polynomial.items()]
    return (
        "min:\n" + "".join(f" {c:+} {factors}\n" for c, factors in terms if c and factors) + ";\n"
    )


KINDS: dict[str, Callable[[], Model | Polynomial]] = {
    "linear_knapsack_200": lambda: knapsack(200, 1),
    "linear_knapsack_60x5": lambda: knapsack(60, 5),
    "medians_100": lambda: medians(100, 5),
    "clustering_40": lambda: clustering(40),
    "exact_cover_40": lambda: exact_cover(40, 200),
    "job_shop_6x6": lambda: job_shop(6, 6, 60),
    "least_variance_200": lambda: least_variance(200, 20),
    "frequencies_16": lambda: frequencies(16, 30),
    "clique_200": lambda: independent_set(200, some_pairs(200, 0.5)),
    "autocorrelation_26": lambda: autocorrelation(26, 26),
    "autocorrelation_50_12": lambda: autocorrelation(50, 12),
    "five_spin_28": lambda: spin_products(28, 5, 500),
}


def write(name: str, made: Model | Polynomial, folder: Path) -> None:
    if isinstance(made, Model):
        (folder / f"{name}.lp").write_text(made.as_lp())
    else:
        (folder / f"{name}.opb").write_text(as_opb(made))


if __name__ == "__main__":
    write_kinds(__doc__, KINDS, write)
