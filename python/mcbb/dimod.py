"""A dimod sampler. It needs the `dimod` extra."""

from typing import Any

import dimod
import numpy

from . import _native
from ._solve import solve

_OPTIONS = [*_native.keywords("in_sampler"), "progress"]


class Sampler(dimod.Sampler):  # type: ignore[misc]
    """Stands in for `dimod.ExactSolver` where only the lowest states are wanted.

    It returns one sample, proved optimal unless a limit stops it. With `solutions=k` it returns the
    k lowest states, with `all_optima=True` every ground state, and with `within` those at most that
    far above. The sample set's `info` holds `status`, `bound`, `gap`, `tolerance`, `nodes`,
    `seconds` and `stopped_by`, and for a list `complete`.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The options of `mcbb.solve` that the sampling methods take."""
        return {name: [] for name in _OPTIONS}

    @property
    def properties(self) -> dict[str, Any]:
        """There are none."""
        return {}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **options: Any) -> dimod.SampleSet:
        """Finds a ground state of `bqm`, or a list of its lowest states."""
        samples, info = self._samples(bqm, options)
        return dimod.SampleSet.from_samples_bqm(samples, bqm, info=info)

    def sample_cqm(self, cqm: dimod.ConstrainedQuadraticModel, **options: Any) -> dimod.SampleSet:
        """The same for a model without real variables, among its feasible states.

        There is no sample if the status is `infeasible` or `unknown`.
        """
        samples, info = self._samples(cqm, options)
        if not samples:
            return _without_samples(cqm, info)
        sample_set = dimod.SampleSet.from_samples_cqm(samples, cqm)
        sample_set.info.update(info)
        return sample_set

    def sample_dqm(self, dqm: dimod.DiscreteQuadraticModel, **options: Any) -> dimod.SampleSet:
        """The same for a discrete model. A sample gives the number of each variable's case."""
        samples, info = self._samples(dqm, options)
        energies = dimod.DiscreteQuadraticModel.energies(dqm, samples) if samples else []
        return dimod.SampleSet.from_samples(samples, "DISCRETE", energies, info=info)

    def sample_poly(self, polynomial: dimod.BinaryPolynomial, **options: Any) -> dimod.SampleSet:
        """The same for a polynomial of any degree."""
        samples, info = self._samples(polynomial, options)
        energies = polynomial.energies(samples) if samples else []
        return dimod.SampleSet.from_samples(samples, polynomial.vartype, energies, info=info)

    def _samples(self, model: Any, options: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
        result = solve(model, **{"prove": True, **self.remove_unknown_kwargs(**options)})
        names = ("status", "bound", "gap", "tolerance", "nodes", "seconds", "stopped_by")
        info = {name: getattr(result, name) for name in names}
        if result.violation is not None:
            info["violation"] = result.violation
        samples = [result.assignment]
        if result.complete is not None:
            samples = [solution.assignment for solution in result.solutions]
            info["complete"] = result.complete
        # Like ExactSolver, it has no sample for a model without variables.
        return [sample for sample in samples if sample], info


def _without_samples(cqm: dimod.ConstrainedQuadraticModel, info: dict[str, Any]) -> dimod.SampleSet:
    """An empty set with the fields that `from_samples_cqm` gives to others."""
    return dimod.SampleSet.from_samples(
        (numpy.empty((0, len(cqm.variables)), dtype="int8"), list(cqm.variables)),
        "INTEGER",
        energy=[],
        info={"constraint_labels": list(cqm.constraints), **info},
        is_feasible=numpy.empty(0, dtype=bool),
        is_satisfied=numpy.empty((0, len(cqm.constraints)), dtype=bool),
    )
