from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.estimation.paper.declared import PaperSettings
from meinhardt_gui.estimation.paper.kernel_file import read_kernel_table
from meinhardt_gui.estimation.paper.kernels import KERNELS, kernel_chart
from meinhardt_gui.estimation.paper.measurements import local_weights
from meinhardt_gui.estimation.paper.sums import Sums, solve


def test_the_kernel_constants_match_theory():
    assert KERNELS["bump"].variance_constant == pytest.approx(0.173056, abs=1e-6)
    assert KERNELS["triweight"].variance_constant == pytest.approx(20 / 39)
    assert KERNELS["cosine"].variance_constant == pytest.approx(3.5 / np.pi**2)
    assert KERNELS["b-spline"].variance_constant == pytest.approx(151 / 420)


@pytest.mark.parametrize(("level", "published"), [(0.9, 0.00162), (0.95, 0.00193)])
def test_the_plug_in_interval_is_the_papers(level, published):
    sums = Sums(drift=0.04372, information=1.0, variation=1.0, observed_time=30 * 30)
    assert solve(sums, 0.34**2 * KERNELS["bump"].variance_constant, level).plug_in == pytest.approx(published, abs=5e-6)


@pytest.mark.parametrize("kernel", KERNELS.values(), ids=KERNELS)
def test_the_second_derivative_belongs_to_the_kernel_across_its_ends(kernel):
    x, step = np.linspace(-1.2, 1.2, 24001, retstep=True)
    exact = kernel.second_derivative(x[1:-1])
    assert np.abs(np.diff(kernel.value(x), 2) / step**2 - exact).max() < 1e-3 * np.abs(exact).max()
    chart = kernel_chart(kernel)
    assert [series.label for series in chart.series] == ["K", "K″"]
    assert f"Σ = {kernel.variance_constant:.6g}" in chart.title


@pytest.mark.parametrize("kernel", KERNELS.values(), ids=KERNELS)
@pytest.mark.parametrize("delta", [0.2, 0.34, 1.0, 10.0])
def test_a_constant_has_no_laplacian_however_coarse_the_grid(kernel, delta):
    _, laplacian = local_weights(kernel, delta, 7, 100, 20.0)
    assert np.abs(laplacian @ np.ones(100)).max() < 1e-10 * abs(laplacian).max()


def test_on_a_fine_grid_the_weights_are_the_sampled_kernel():
    kernel, delta = KERNELS["bump"], 0.34
    measure, laplacian = (weights.toarray()[1] for weights in local_weights(kernel, delta, 3, 2000, 20.0))
    x = (np.arange(2000) * 0.01 - 20 / 3) / delta
    assert measure == pytest.approx(kernel.value(x) * delta**-0.5 * 0.01, abs=1e-6 * measure.max())
    assert laplacian == pytest.approx(kernel.second_derivative(x) * delta**-2.5 * 0.01, abs=1e-6 * laplacian.max())


@pytest.mark.parametrize(
    "line",
    [lambda x, k: f"{x},{k}", lambda x, k: f"{x};{k}".replace(".", ","), lambda x, k: f" {x}  {k}", "{1}".format],
)
def test_a_tabulated_kernel_has_the_constant_of_its_shape_in_any_unit(tmp_path, line):
    x = np.linspace(-1, 1, 41)
    rows = [line(3 + 250 * place, 9 * (1 - place**2) ** 3) for place in x]
    (tmp_path / "spot.csv").write_text("\n".join(["# measured", "x,K", *rows]), encoding="utf-8")
    settings = PaperSettings(kernel="spot", kernel_table=read_kernel_table(tmp_path / "spot.csv"))
    assert settings.kernel_shape.variance_constant == pytest.approx(20 / 39, rel=1e-4)
    with pytest.raises(SettingsError, match="Choose from bump"):
        _ = replace(settings, kernel_table=None).kernel_shape


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "two columns"),
        (b"\x89PNG\x00\xff\n\x01", "two columns"),
        (b"1,2,3\n" * 9, "two columns"),
        (b"0\n1\n0\n", "at least 7"),
        (b"1\n" * 9, "fall to zero"),
        (b"0\n" * 9, "zero everywhere"),
        (b"1,0\n" * 9, "x of its own"),
        (b"0\n1\nnan\n3\n2\n1\n0\n", "finite"),
    ],
)
def test_a_bad_kernel_file_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "kernel.txt").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_kernel_table(tmp_path / "kernel.txt")
