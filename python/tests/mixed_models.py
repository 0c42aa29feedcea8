"""Random models of 26 to 55 bits that mix domains, objectives and rows, and their enumeration.

Such a model has too many bits for the solver to enumerate, but few enough allowed assignments for
NumPy. Its variables come in groups, whose allowed states are listed. Each group is one axis of an
array that holds the value of every assignment.
"""

import itertools
import math
import random
from collections import Counter

import numpy as np

import mcbb

PENALTY = 10**6


class Model:
    """A term is a tuple of factors. A factor is a label, or a pair of a label and a case."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.groups, self.factors, self.rows = [], [], []
        self.integers, self.categories = {}, {}
        self.terms, self.penalties = Counter(), Counter()
        self.maximize = self.random.random() < 0.5

        # Any 49 seeds in a row pair each layout with each objective. A graph has its own.
        turn, place = divmod(seed, len(LAYOUTS))
        layout, objective = LAYOUTS[place], OBJECTIVES[(turn + place) % len(OBJECTIVES)]
        layout(self)
        if layout is parts:
            self.problem = graph_in_parts(self)
        else:
            objective(self)
            self.problem = self.polynomial()
        #: The value of every assignment, and NaN where it breaks a row.
        self.values = self.evaluate(self.terms)
        for add_row in self.random.sample(ROWS, self.random.randint(0, 3)):
            add_row(self)
        self.problem = self.problem.with_constraints(self.rows)
        self.problem = self.problem.with_sense("max" if self.maximize else "min")

    @property
    def sign(self):
        """The factor that turns a value into a cost."""
        return -1 if self.maximize else 1

    def polynomial(self):
        terms = {(factor,): 0 for factor in self.factors} | self.terms
        for term, coefficient in self.penalties.items():
            terms[term] = terms.get(term, 0) + self.sign * coefficient
        offset = terms.pop((), 0)
        return mcbb.Problem.qubo(terms, offset, integers=self.integers, categories=self.categories)

    def add_group(self, states):
        """Adds a variable for each column of `states`, and returns their labels."""
        columns = np.array(list(states)).T
        labels = [f"x{len(self.groups)}_{k}" for k in range(len(columns))]
        self.groups.append(dict(zip(labels, columns, strict=True)))
        return labels

    def add_bits(self, size):
        self.factors += self.add_group(itertools.product((0, 1), repeat=size))

    def add_integer(self, least, most):
        [label] = self.add_group([state] for state in range(least, most + 1))
        self.integers[label] = (least, most)
        self.factors.append(label)

    def add_category(self, cases):
        [label] = self.add_group([case] for case in range(cases))
        self.categories[label] = cases
        self.factors += [(label, case) for case in range(cases)]

    def add_subsets(self, size, counts):
        """Adds bits of which one of `counts` are 1. The caller adds the rows that say so."""
        subsets = (it for count in counts for it in itertools.combinations(range(size), count))
        labels = self.add_group([int(k in subset) for k in range(size)] for subset in subsets)
        self.factors += labels
        return labels

    def require_count(self, labels, count, as_penalty):
        if as_penalty:
            self.penalties.update({(): PENALTY * count**2})
            self.penalties.update({(label,): PENALTY * (1 - 2 * count) for label in labels})
            self.penalties.update(dict.fromkeys(itertools.combinations(labels, 2), 2 * PENALTY))
        else:
            self.rows.append((dict.fromkeys(labels, 1), "==", count))

    def states(self, factor):
        """The factor's value, along the axis of its group."""
        label, case = factor if isinstance(factor, tuple) else (factor, None)
        [axis] = [axis for axis, group in enumerate(self.groups) if label in group]
        shape = [-1 if other == axis else 1 for other in range(len(self.groups))]
        states = self.groups[axis][label].reshape(shape)
        return states if case is None else states == case

    def evaluate(self, terms):
        """The sum of the terms at every assignment."""
        states = {factor: self.states(factor) for factor in self.factors}
        by_shape = Counter()
        for term, coefficient in terms.items():
            values = np.asarray(math.prod((states[factor] for factor in term), start=coefficient))
            by_shape[values.shape] = by_shape[values.shape] + values
        shape = [len(next(iter(group.values()))) for group in self.groups]
        return sum(by_shape.values(), np.zeros(shape))

    def best_values(self, count):
        costs = self.sign * self.values[~np.isnan(self.values)]
        return (self.sign * np.sort(costs)[:count]).tolist()

    def optima(self):
        """Which assignments are optimal."""
        return np.isclose(self.values, self.best_values(1)[0], rtol=0, atol=1e-9)

    def value_of(self, assignment):
        place = []
        for group in self.groups:
            matches = [states == assignment[label] for label, states in group.items()]
            [index] = np.flatnonzero(np.all(matches, axis=0))
            place.append(index)
        return self.values[tuple(place)]

    def whole_number(self):
        return self.random.choice((-1, 1)) * self.random.randint(1, 9)

    def products(self, length, count):
        """Up to `count` terms, each with that many different factors."""
        terms = list(itertools.combinations(self.factors, length))
        return self.random.sample(terms, min(count, len(terms)))


def mixed_domains(model):
    model.add_bits(4)
    model.add_integer(-3, 3)
    model.add_integer(0, 4)
    model.add_category(4)
    model.add_category(5)
    model.rows.append((dict.fromkeys(model.add_subsets(13, (0, 1, 2)), 1), "<=", 2))


def categories(model):
    for _ in range(7):
        model.add_category(model.random.randint(5, 7))


def one_hot_penalties(model):
    for _ in range(7):
        model.require_count(model.add_subsets(6, [1]), 1, as_penalty=True)


def cardinality(model):
    labels = model.add_subsets(model.random.randint(30, 34), [4])
    model.require_count(labels, 4, as_penalty=model.random.random() < 0.5)


def permutation(model):
    orders = itertools.permutations(range(7))
    labels = model.add_group(np.eye(7, dtype=int)[list(order)].ravel() for order in orders)
    model.factors += labels
    as_penalty = model.random.random() < 0.5
    for k in range(7):
        model.require_count(labels[7 * k : 7 * k + 7], 1, as_penalty)
        model.require_count(labels[k::7], 1, as_penalty)


def knapsacks(model):
    for _ in range(2):
        # Four items never fit.
        labels = model.add_subsets(15, range(4))
        weights = {(label,): model.random.randint(26, 45) for label in labels}
        model.rows.append((weights, "<=", 100))
        # The group keeps only the subsets that do.
        load = sum(weight * model.groups[-1][label] for (label,), weight in weights.items())
        model.groups[-1] = {label: it[load <= 100] for label, it in model.groups[-1].items()}


def parts(model):
    for _ in range(12):
        model.add_category(3)


def graph_in_parts(model):
    edges = {pair: model.whole_number() for pair in itertools.combinations(model.categories, 2)}
    for (u, v), weight in edges.items():
        model.terms.update({(): weight} | {((u, k), (v, k)): -weight for k in range(3)})
    # A constraint of the user's own makes each numbering of the parts a solution of its own.
    model.rows.append(({(model.factors[0],): 1}, "<=", 1))
    return mcbb.Problem.maxcut(edges).with_parts(3)


def linear(model):
    model.terms.update({(factor,): model.whole_number() for factor in model.factors})


def dense(model):
    linear(model)
    model.terms.update({term: model.whole_number() for term in model.products(2, 1000)})


def floats(model):
    terms = model.products(1, 55) + model.products(2, 500)
    model.terms.update({term: model.random.gauss(0, 1) for term in terms})


def many_ties(model):
    model.terms.update({term: model.random.choice((-1, 1)) for term in model.products(2, 150)})


def cubic(model):
    dense(model)
    model.terms.update({term: model.whole_number() for term in model.products(3, 5)})


def least_squares(model):
    for _ in range(len(model.factors)):
        residual = {term: model.random.randint(-2, 2) for term in [(), *model.products(1, 8)]}
        for (left, a), (right, b) in itertools.product(residual.items(), repeat=2):
            model.terms.update({left + right: model.sign * a * b})


def symmetric(model):
    """A coefficient depends only on how far apart its factors are, round a circle."""
    size = len(model.factors)
    for distance in range(1, size // 2):
        weight = model.random.randint(0, 1)
        for k, factor in enumerate(model.factors):
            model.terms.update({(factor, model.factors[(k + distance) % size]): weight})


def limit_at_median(model, terms, only_if=None):
    activity = model.evaluate(terms)
    limit = math.floor(np.median(activity))
    model.rows.append(mcbb.Constraint(terms, upper=limit, only_if=only_if))
    applies = True if only_if is None else model.states(only_if) == 1
    model.values = np.where(applies & (activity > limit), np.nan, model.values)


def linear_row(model):
    limit_at_median(model, {term: model.whole_number() for term in model.products(1, 20)})


def quadratic_row(model):
    terms = model.products(1, 10) + model.products(2, 60)
    limit_at_median(model, {term: model.whole_number() for term in terms})


def conditional_row(model):
    switch = model.random.choice([it for it in model.factors if it not in model.integers])
    condition = switch if isinstance(switch, tuple) else (switch, 1)
    terms = {term: model.whole_number() for term in model.products(1, 20)}
    limit_at_median(model, terms, only_if=condition)


def equation_in_floats(model):
    """It holds only within its tolerance, and perhaps nowhere."""
    terms = {term: model.random.randint(1, 3) / 7 for term in model.products(1, 12)}
    model.rows.append((terms, "==", 3 / 7))
    model.values = np.where(abs(model.evaluate(terms) - 3 / 7) < 1e-9, model.values, np.nan)


def soft_row(model):
    terms = {term: model.random.randint(-2, 2) for term in model.products(1, 20)}
    power = model.random.randint(1, 2)
    penalty = ["linear", "quadratic"][power - 1]
    model.rows.append(mcbb.Constraint(terms, lower=1, upper=2, weight=3, penalty=penalty))
    activity = model.evaluate(terms)
    model.values = model.values + model.sign * 3 * abs(activity - activity.clip(1, 2)) ** power


LAYOUTS = [mixed_domains, categories, one_hot_penalties, cardinality, permutation, knapsacks, parts]
OBJECTIVES = [floats, cubic, many_ties, least_squares, symmetric, linear, dense]
ROWS = [linear_row, quadratic_row, conditional_row, equation_in_floats, soft_row]
