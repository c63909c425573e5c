"""Cells with given results, and a strict comparison of two projects."""

import dataclasses
import math
import zlib
from collections.abc import Mapping

import numpy as np

from meinhardt_gui.estimation.fit import DEVIATIONS, Finding, MechanismFit, Verdict
from meinhardt_gui.estimation.mechanisms.catalogue import MECHANISMS
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.estimation.stimulus import FOLLOWED, NEVER, NO_STIMULUS
from meinhardt_gui.project.model import Cell
from meinhardt_gui.recording import Recording


def recording(name="cell", frames=12, positions=16, length=20.0, step=1.0, **fields):
    values = 1 + np.random.default_rng(zlib.crc32(name.encode())).random((frames, positions))
    return Recording(values, length, step, name=name, **fields)


def cell(name, group="", diffusivity=0.1, *, time=None, followed=None, caution=False, settings=None, **shape):
    """Its interval is a factor of 1.2 either way. Without a diffusivity it is unmeasurable."""
    kymograph, settings = recording(name, **shape), settings or EstimateSettings()
    verdict = Verdict.UNMEASURABLE if diffusivity is None else Verdict.CAUTION if caution else Verdict.RELIABLE
    quantities = (TIME.of(kymograph, time, absence="" if time else NEVER if followed else NO_STIMULUS),)
    quantities += (FOLLOWED.of(kymograph, followed),) * bool(followed)
    estimate = Estimate(
        settings=settings,
        unit=kymograph.diffusivity_unit,
        verdict=verdict,
        diffusivity=diffusivity,
        interval=diffusivity and (diffusivity / 1.2, diffusivity * 1.2),
        findings=() if verdict is Verdict.RELIABLE else (Finding("dim", verdict, "Too dim.", "Use more light."),),
        repolarisation_time=time,
        quantities=quantities,
    )
    return Cell(recording=kymograph, group=group, settings=settings, estimate=estimate)


def precise(value, error=0.1):
    """D at z standard errors, where log D is normal."""
    return lambda z: value * math.exp(error * z)


def faint(peak, error=0.01):
    """D at z standard errors, where D is normal. A fit stops at zero, and then counts its errors from there."""
    if peak >= 0:
        return lambda z: max(peak + error * z, 0.0)
    return lambda z: peak + math.hypot(peak, error * z) if z > 0 else 0.0


def weighed(name, group, curve, white=True, **mechanisms):
    """A cell with every mechanism fitted. Those named have that (log evidence, factor on D), and the rest (−20, 1)."""
    given = mechanisms or {"diffusion": (0, 1)}
    fits = []
    for mechanism in MECHANISMS:
        evidence, factor = given.get(mechanism.key, (-20, 1))
        value, low, high, *profile = (factor * curve(z) for z in (0, -1.96, 1.96, *DEVIATIONS))
        fits.append(
            MechanismFit(mechanism.key, mechanism.name, 0.0, float(evidence), white, value, (low, high), tuple(profile))
        )
    low, high, made = curve(-1.96), curve(1.96), cell(name, group, caution=not curve(-1.96))
    figures = {"diffusivity": curve(0), "interval": (low, high), "upper_bound": None if low else high}
    return dataclasses.replace(made, estimate=dataclasses.replace(made.estimate, mechanisms=tuple(fits), **figures))


def assert_identical(one, other, where="project"):
    """Every field, however deep, with arrays equal to the last bit."""
    if dataclasses.is_dataclass(one):
        assert type(one) is type(other), where
        for field in dataclasses.fields(one):
            assert_identical(getattr(one, field.name), getattr(other, field.name), f"{where}.{field.name}")
    elif isinstance(one, np.ndarray):
        assert np.array_equal(one, other, equal_nan=True), where
        assert one.dtype == other.dtype or (one.dtype.kind, other.dtype.kind) == ("i", "f"), where
    elif isinstance(one, Mapping):
        assert_identical(tuple(one.items()), tuple(other.items()), where)
    elif isinstance(one, tuple):
        assert isinstance(other, tuple) and len(one) == len(other), where
        for index, both in enumerate(zip(one, other, strict=True)):
            assert_identical(*both, f"{where}[{index}]")
    else:
        assert one == other or (math.isnan(one) and math.isnan(other)), where
        assert isinstance(one, float) == isinstance(other, float), where
