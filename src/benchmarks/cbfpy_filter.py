"""Times cbfpy's second-order filter on the paper's smooth distance, for `peer.rs`.

It is given a JSON file with points and states, and prints the faster solver's median µs.
"""

import json
import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any

# What cbfpy's README advises for a CPU. JAX reads them when it is imported.
os.environ |= {
    "JAX_ENABLE_X64": "1",
    "JAX_PLATFORMS": "cpu",
    "OPENBLAS_NUM_THREADS": "1",
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false",
}

import jax
import jax.numpy as jnp
from cbfpy import CBF, CBFConfig

SHARPNESS = 10  # 1/h, as a whole number, so that JAX too needs only multiplications
DISTANCE = 0.1  # m
ALPHA = 5.0  # 1/s
SOLVER_TOLERANCES = {"qpax": 1e-3, "elastiqp": 1e-5}


class PointMass(CBFConfig):  # type: ignore[misc]
    """A double integrator with one barrier, the smooth distance to all the points."""

    def __init__(self, columns: Any, backend: str) -> None:
        self.columns = columns
        super().__init__(n=6, m=3, backend=backend, solver_tol=SOLVER_TOLERANCES[backend])

    def f(self, z: Any) -> Any:
        """The drift."""
        return jnp.concatenate([z[3:], jnp.zeros(3)])

    def g(self, _z: Any) -> Any:
        """How the acceleration acts."""
        return jnp.eye(6, 3, k=-3)

    def h_2(self, z: Any) -> Any:
        """The barrier."""
        half_squares = sum((z[axis] - self.columns[axis]) ** 2 for axis in range(3)) / 2
        smooth = jnp.sum(half_squares**-SHARPNESS) ** (-1 / SHARPNESS)
        return jnp.array([smooth - DISTANCE**2 / 2])

    def alpha(self, h: Any) -> Any:
        """The class-K function of both orders."""
        return ALPHA * h

    alpha_2 = alpha


def median_time(problem: dict[str, Any], backend: str) -> float:
    """The median time of a compiled call over the states, in the best pass, in µs."""
    cbf = CBF.from_config(PointMass(jnp.array(problem["points"]).T, backend))
    states, nominal = [jnp.array(state) for state in problem["states"]], jnp.zeros(3)
    safety_filter = jax.jit(cbf.safety_filter)
    inputs = jnp.array([safety_filter(state, nominal) for state in states])
    if not jnp.isfinite(inputs).all():
        sys.exit(f"{backend} gave an input that is not finite")

    def timed(state: Any) -> float:
        start = time.perf_counter()
        safety_filter(state, nominal).block_until_ready()
        return 1e6 * (time.perf_counter() - start)

    passes = [[timed(state) for state in states] for _ in range(problem["repeats"])]
    return min(statistics.median(times) for times in passes)


if __name__ == "__main__":
    given = json.loads(Path(sys.argv[1]).read_text())
    print(min(median_time(given, backend) for backend in SOLVER_TOLERANCES))
