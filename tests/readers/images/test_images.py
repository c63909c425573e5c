import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import colormaps
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.images.colours import colour_maps
from meinhardt_gui.recording import Flaw
from tests.readers import samples
from tests.readers.samples import read, wave

VALUES = wave(40, 32)
LEVELS = ((VALUES - 550) / 3).astype(np.uint8)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cell.tif"


def imagej(path, values=VALUES, steps=(0.25, 0.25), **metadata):
    resolution = 1 / steps[0], 1 / steps[1]
    tifffile.imwrite(path, values.astype(np.float32), imagej=True, resolution=resolution, metadata=metadata)
    return path


@given(
    kind=st.sampled_from(["u1", "u2", "i2", "u4", "f4", "f8"]),
    compression=st.sampled_from([None, "lzw", "zlib", "packbits", "zstd"]),
    order=st.sampled_from("<>"),
    transposed=st.booleans(),
)
def test_tiffs_round_trip(path, kind, compression, order, transposed):
    tifffile.imwrite(path, (LEVELS.T if transposed else LEVELS).astype(kind), compression=compression, byteorder=order)
    kymograph = read(path)
    assert_array_equal(kymograph.values, LEVELS)
    assert (kymograph.contour_length, list(kymograph.guesses)) == (None, ["time_axis"])


@pytest.mark.parametrize(
    ("metadata", "length", "interval"),
    [
        ({"unit": "micron", "finterval": 2}, 8, 2),
        ({"unit": "\\u00B5m", "finterval": 500, "tunit": "ms"}, 8, 0.5),
        ({"unit": "um", "finterval": 1, "tunit": "min"}, 8, 60),
        ({"unit": "nm", "finterval": 1.0, "fps": 7}, None, 1),
        ({"unit": "pixel", "finterval": 0}, None, None),
        ({"unit": "inch", "finterval": 3, "tunit": "frames"}, None, None),
    ],
)
def test_imagej_calibration(path, metadata, length, interval):
    kymograph = read(imagej(path, **metadata))
    assert (kymograph.contour_length, kymograph.frame_interval) == pytest.approx((length, interval))


def test_a_pixel_size_of_one_and_dots_per_inch_are_unset(path):
    assert read(imagej(path, steps=(1, 1), unit="micron")).contour_length is None
    tifffile.imwrite(path, LEVELS, resolution=(118, 118), resolutionunit="centimeter")
    assert read(path).contour_length is None


def test_an_axis_in_seconds_settles_the_time_axis(path):
    kymograph = read(imagej(path, VALUES.T, steps=(2, 0.25), unit="sec", yunit="micron"))
    assert (kymograph.n_frames, kymograph.contour_length, kymograph.frame_interval) == (40, 8, 2)
    assert not kymograph.guesses


def test_kymograph_builder_keeps_the_interval_in_its_scale(path):
    kymograph = read(imagej(path, np.stack([VALUES, 2 * VALUES]), (0.25, 5), unit="micron", axes="CYX"), channel=2)
    assert_allclose(kymograph.values, 2 * VALUES, rtol=1e-6)
    assert (kymograph.contour_length, kymograph.guesses["frame_interval"].value) == (8, "5 s")


def test_multi_kymograph_interleaves_channels(path):
    imagej(path, np.stack([VALUES, VALUES / 2], axis=1).reshape(80, 32), (1, 1))
    assert_allclose(read(path, channel=2).values, VALUES / 2, rtol=1e-6)
    assert_allclose(read(path).maps["Channel 2"].values, VALUES / 2, rtol=1e-6)


def test_ome_channels_and_units(path):
    metadata = {"PhysicalSizeX": 250, "PhysicalSizeXUnit": "nm", "TimeIncrement": 500, "TimeIncrementUnit": "ms"}
    metadata |= {"axes": "CYX", "Channel": {"Name": ["GFP", "RFP"]}}
    tifffile.imwrite(path, np.stack([LEVELS, LEVELS // 2]), ome=True, metadata=metadata)
    kymograph = read(path)
    assert (kymograph.contour_length, kymograph.frame_interval) == (8, 0.5)
    assert kymograph.channels == ("GFP", "RFP") and "channel" not in kymograph.guesses


def test_a_line_scan_is_a_kymograph(path):
    kymograph = read(imagej(path, VALUES[:, None], unit="um", finterval=2, axes="TYX"))
    assert (kymograph.values.shape, kymograph.frame_interval, kymograph.guesses) == ((40, 32), 2, {})


def test_the_index_of_a_palette_is_the_intensity(path):
    palette = colormaps["viridis_r"](np.arange(256), bytes=True)[:, :3]
    tifffile.imwrite(path, LEVELS, photometric="palette", colormap=palette.T.astype(np.uint16) * 257)
    assert_array_equal(read(path).values, LEVELS)
    image = Image.fromarray(LEVELS)
    image.putpalette(palette.ravel().tolist())
    image.save(path.with_suffix(".png"))
    assert_array_equal(read(path.with_suffix(".png")).values, LEVELS)


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA", "16 bits", "green", "shuffled palette"])
def test_grey_pngs(tmp_path, mode):
    values = VALUES.astype(np.uint16) if mode == "16 bits" else LEVELS
    image = Image.fromarray(np.dstack([0 * values, values, 0 * values]) if mode == "green" else values)
    if mode == "shuffled palette":
        order = np.random.default_rng(0).permutation(256).astype(np.uint8)
        image = Image.fromarray(np.argsort(order).astype(np.uint8)[values])
        image.putpalette(np.repeat(order, 3).tolist())
    (image.convert(mode) if mode.isupper() else image).save(tmp_path / "cell.png")
    kymograph = read(tmp_path / "cell.png")
    assert_array_equal(kymograph.values, values)
    assert not kymograph.warnings


@pytest.mark.parametrize("name", ["viridis", "inferno", "jet", "Fire"])
@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_known_colour_maps_are_undone(path, name, suffix):
    Image.fromarray(dict(colour_maps())[name].astype(np.uint8)[LEVELS]).save(path.with_suffix(suffix))
    kymograph = read(path.with_suffix(suffix))
    assert_allclose(kymograph.values, LEVELS, atol=3)
    assert Flaw.LOSSY in kymograph.flaws and name in kymograph.warnings[0]


def test_other_colours_are_refused_unless_they_are_channels(path):
    tifffile.imwrite(path, np.dstack([LEVELS, LEVELS[::-1], 0 * LEVELS]))
    with pytest.raises(InputError, match="no known colour map"):
        read(path)
    assert_array_equal(read(path, channel=2).values, LEVELS[::-1])


def test_jpeg_and_saturation_are_flaws(path):
    Image.fromarray(LEVELS).save(path.with_suffix(".jpg"), quality=95)
    assert Flaw.LOSSY in read(path.with_suffix(".jpg")).flaws
    tifffile.imwrite(path, np.minimum(1.5 * LEVELS, 255).astype(np.uint8))
    assert Flaw.CLIPPED in read(path).flaws


def test_stills_and_figures_are_not_kymographs(path):
    radius = np.hypot(*np.mgrid[-40:40, -40:40])
    with pytest.raises(InputError, match="single picture of a cell"):
        read(imagej(path, 10 + 90 * (radius < 25), unit="micron", finterval=2))
    tifffile.imwrite(path, np.pad(LEVELS, 6, constant_values=255))
    with pytest.raises(InputError, match="figure with axes"):
        read(path)


@pytest.mark.parametrize("suffix", [".tif", ".png", ".jpg"])
@given(data=st.data())
def test_mangled_images_are_read_or_explained(tmp_path, suffix, data):
    whole = tmp_path / f"whole{suffix}"
    if suffix == ".tif":
        imagej(whole, VALUES[:6, :6], unit="micron", finterval=2)
    else:
        Image.fromarray(LEVELS[:12, :12]).save(whole)
    samples.assert_read_or_explained(tmp_path / f"cell{suffix}", data.draw(samples.mangled(whole.read_bytes())))
