"""The peers, set up as their own documentation advises. `pip install ".[peers]"` brings them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shtns


def shtns_transform(truncation: int) -> Any:
    latitudes = {42: 64, 85: 128, 170: 256}[truncation]
    transform = shtns.sht(truncation, nthreads=1)
    transform.set_grid(latitudes, 2 * latitudes, shtns.sht_gauss | shtns.SHT_PHI_CONTIGUOUS)
    return transform


def shtns_round_trip() -> Callable[[], object]:
    """One T42 field to the grid and back: the unit in which the cost of a step is given."""
    transform = shtns_transform(42)
    spectrum = transform.analys(np.random.default_rng(0).standard_normal((64, 128)))
    return lambda: transform.analys(transform.synth(spectrum))


def dinosaur_held_suarez(step_seconds: float, steps: int) -> Callable[[], object]:
    """So many steps at T42 with 20 layers, in float64, as Dinosaur's own Held-Suarez example takes them."""
    import jax

    jax.config.update("jax_enable_x64", True)
    from dinosaur import (
        coordinate_systems,
        held_suarez,
        primitive_equations,
        primitive_equations_states,
        scales,
        sigma_coordinates,
        spherical_harmonic,
        time_integration,
        xarray_utils,
    )

    grid = coordinate_systems.CoordinateSystem(
        spherical_harmonic.Grid.T42(), sigma_coordinates.SigmaCoordinates.equidistant(20)
    )
    physics, pascal = primitive_equations.PrimitiveEquationsSpecs.from_si(), scales.units.pascal
    start, fixed = primitive_equations_states.isothermal_rest_atmosphere(
        grid, physics, p0=1e5 * pascal, p1=100 * pascal
    )
    reference = fixed[xarray_utils.REF_TEMP_KEY]
    ground = primitive_equations.truncated_modal_orography(fixed[xarray_utils.OROGRAPHY], grid)
    equations = time_integration.compose_equations(
        [
            primitive_equations.PrimitiveEquations(reference, ground, grid, physics),
            held_suarez.HeldSuarezForcing(grid, physics, reference, p0=1e5 * pascal),
        ]
    )
    interval = physics.nondimensionalize(step_seconds * scales.units.second)
    filters = [time_integration.exponential_step_filter(grid.horizontal, interval)]
    step = time_integration.step_with_filters(time_integration.imex_rk_sil3(equations, interval), filters)
    advance, state = jax.jit(time_integration.repeated(step, steps)), start(jax.random.PRNGKey(0))
    return lambda: jax.block_until_ready(advance(state))
