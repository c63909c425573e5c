"""The figures that the paper reports, to be shown beside ours. Nothing is computed from them."""

from dataclasses import replace

from meinhardt_gui.simulation.parameters import Parameters

THRESHOLD = 0.5
NOISE_LEVELS = (0.0, 0.01, 0.03, 0.05, 0.07, 0.10)
DIFFUSIVITIES = (0.0242, 0.0342, 0.0442, 0.0542, 0.0642)
_MEDIANS = (
    (42.7, 46.0, 48.9, 51.0, 52.0),
    (42.0, 45.4, 48.4, 50.8, 51.7),
    (37.8, 41.5, 45.0, 47.0, 49.0),
    (32.5, 36.3, 41.1, 42.5, 46.2),
    (28.9, 32.7, 35.3, 38.1, 39.6),
    (24.6, 28.1, 30.5, 32.6, 33.8),
)
MEDIAN_TIMES = {
    (noise, diffusivity): median
    for noise, medians in zip(NOISE_LEVELS, _MEDIANS, strict=True)
    for diffusivity, median in zip(DIFFUSIVITIES, medians, strict=True)
} | {(0.0, 0.0176): 40.38, (0.02, 0.0176): 36.89, (0.10, 0.0176): 23.29}
"""Median times to repolarisation by σ_A and D_A: the paper's table, and three from its Section 6."""
REGRESSION = (50.775, -206.066)
"""Intercept and slope of the medians on σ_A, at the fitted D_A."""

FIRST_SPLIT = {0.0: 200.0}
SECOND_SPLIT = {0.0: 700.0, 0.015: 450.0}
"""By σ_A. For 0.015 the paper gives 400 to 500."""

COVERAGE_DELTA, COVERAGE_POINTS, COVERAGE_DURATION = 0.34, 30, 30.0
COVERAGE = {0.90: 0.85, 0.95: 0.92}
"""Of the first interval in the nonlinear case, by nominal level."""
TIME_POINTS = 10_000
"""N, the number of times at which the paper measures a path."""

_ROUNDING = 5.1e-5


def is_the_papers(model: Parameters, *but_for: str) -> bool:
    """Whether this is the paper's cell, apart from the named parameters and from how it is solved."""
    if not model.is_papers:
        return False
    paper = Parameters()
    ignored = ("duration", "frame_interval", "seed", "grid", "time_step", "activator_profile", "inhibitor_profile")
    if abs(model.activator_diffusivity - paper.activator_diffusivity) < _ROUNDING:
        but_for += ("activator_diffusivity",)
    return model.initial == paper.initial and (
        replace(model, **{name: getattr(paper, name) for name in ignored + but_for}) == paper
    )


def median_time(model: Parameters, threshold: float) -> float | None:
    if threshold != THRESHOLD or not is_the_papers(model, "activator_noise", "activator_diffusivity"):
        return None
    for (noise, diffusivity), median in MEDIAN_TIMES.items():
        if noise == model.activator_noise and abs(diffusivity - model.activator_diffusivity) < _ROUNDING:
            return median
    return None
