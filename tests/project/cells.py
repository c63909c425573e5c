"""Cells with given results, and a strict comparison of two projects."""

import dataclasses
import math
import zlib
from collections.abc import Mapping

import numpy as np

from meinhardt_gui.charts import Axis, Chart
from meinhardt_gui.estimation.fit import Finding, Verdict
from meinhardt_gui.estimation.repolarisation import Repolarisation
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.project.model import Cell
from meinhardt_gui.recording import Recording


def recording(name="cell", frames=12, positions=16, length=20.0, step=1.0, **fields):
    values = 1 + np.random.default_rng(zlib.crc32(name.encode())).random((frames, positions))
    return Recording(values, length, step, name=name, **fields)


def cell(name, group="", diffusivity=0.1, *, time=None, lasting=True, caution=False, settings=None, **shape):
    """Its interval is a factor of 1.2 either way. Without a diffusivity it is unmeasurable."""
    kymograph, settings = recording(name, **shape), settings or EstimateSettings()
    verdict = Verdict.UNMEASURABLE if diffusivity is None else Verdict.CAUTION if caution else Verdict.RELIABLE
    estimate = Estimate(
        settings=settings,
        unit=kymograph.diffusivity_unit,
        verdict=verdict,
        diffusivity=diffusivity,
        interval=diffusivity and (diffusivity / 1.2, diffusivity * 1.2),
        findings=() if verdict is Verdict.RELIABLE else (Finding("dim", verdict, "Too dim.", "Use more light."),),
        repolarisation_time=time,
        quantities=(Repolarisation(time, 0.5, Chart("", "", Axis(""), Axis("")), lasting).quantity(kymograph),),
    )
    return Cell(recording=kymograph, group=group, settings=settings, estimate=estimate)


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
