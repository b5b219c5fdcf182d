"""The fading gradient as the hj-reachability package solves it."""

import math
from collections.abc import Callable
from typing import Any

import hj_reachability as hj
import jax.numpy as jnp
import numpy as np
from scipy.ndimage import map_coordinates

ACCURACIES = ("medium", "high", "very_high")

_FIRST_H, _LOOKS_H = 0.5, np.linspace(11.0, 11.6, 7)


class _Vessel(hj.Dynamics):
    def __call__(self, state: Any, control: Any, disturbance: Any, time: Any) -> Any:
        return (6 + 0.2 * state[1]) * (1 - 0.02 * time) * control

    def optimal_control_and_disturbance(self, state: Any, time: Any, grad_value: Any) -> Any:
        return self.control_space.extreme_point(grad_value), jnp.zeros(1)

    def partial_max_magnitudes(self, state: Any, time: Any, value: Any, grad_value_box: Any) -> Any:
        return self(state, jnp.ones(2), None, time)


def fading_gradient_solver(spacing: float, accuracy: str) -> Callable[[], float]:
    """It starts from the exact front at half an hour, a circle as large as routekit's first."""
    nothing = hj.sets.Box(jnp.zeros(1), jnp.zeros(1))
    vessel = _Vessel("max", "min", hj.sets.Ball(jnp.zeros(2), 1.0), nothing)
    shape = round(120 / spacing) + 1, round(60 / spacing) + 1
    box = hj.sets.Box(np.zeros(2), np.array([120.0, 60.0]))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(box, shape)
    clock = 0.2 * (_FIRST_H - 0.01 * _FIRST_H**2)
    centre, radius = jnp.array([10, 40 * math.cosh(clock) - 30]), 40 * math.sinh(clock)
    first = jnp.linalg.norm(grid.states - centre, axis=-1) - radius
    settings = hj.SolverSettings.with_accuracy(accuracy)

    def solve() -> float:
        values = hj.solve(settings, vessel, grid, np.append(_FIRST_H, _LOOKS_H), first, False)
        cell = np.array([[110.0], [15.0]]) / spacing
        at_end = [map_coordinates(np.asarray(phi), cell, order=1)[0] for phi in values[1:]]
        return float(np.interp(0, at_end[::-1], _LOOKS_H[::-1]))

    return solve
