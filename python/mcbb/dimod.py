"""A dimod sampler. It needs the `dimod` extra."""

from typing import Any

import dimod

from ._solve import ising, qubo

_OPTIONS = (
    "prove time_limit node_limit gap threads seed initial bound cuts branch heuristics presolve "
    "certificate checkpoint progress"
)


class Sampler(dimod.Sampler):  # type: ignore[misc]
    """Stands in for `dimod.ExactSolver` where only a ground state is wanted.

    It returns one sample, proved optimal unless a limit stops it. The sample set's `info` holds
    `status`, `bound`, `gap`, `tolerance`, `nodes`, `seconds` and `stopped_by`.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The options of `mcbb.solve` that `sample` takes."""
        return {name: [] for name in _OPTIONS.split()}

    @property
    def properties(self) -> dict[str, Any]:
        """There are none."""
        return {}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **options: Any) -> dimod.SampleSet:
        """Finds a ground state of `bqm`."""
        options = {"prove": True, "offset": bqm.offset, **self.remove_unknown_kwargs(**options)}
        if bqm.vartype is dimod.SPIN:
            result = ising(bqm.linear, bqm.quadratic, **options)
        else:
            result = qubo(
                {(v, v): bias for v, bias in bqm.linear.items()} | dict(bqm.quadratic), **options
            )
        names = ("status", "bound", "gap", "tolerance", "nodes", "seconds", "stopped_by")
        info = {name: getattr(result, name) for name in names}
        # Like ExactSolver, it has no sample for a model without variables.
        samples = [result.assignment] if bqm.num_variables else []
        return dimod.SampleSet.from_samples_bqm(samples, bqm, info=info)
