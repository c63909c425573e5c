import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

from meinhardt_gui.errors import InputError
from tests.readers.samples import read


@pytest.mark.parametrize(
    ("name", "shape", "length", "interval"),
    [
        ("dictyostelium/R&D_140429_011_0_350.mat", (91, 400), 42.3, 4),
        ("dictyostelium/R&D_181127_s004.mat", (600, 400), 44.4, 1.29),
        ("dictyostelium/R&D_181127_s006_35-406.mat", (372, 400), None, 1.29),
        ("dictyostelium/R&D_181204_008_25_339.mat", (315, 400), 40.6, 1.286),
        ("bleaching/CIBN-CRY2_231-Ch2.txt", (29, 128), 5.4, None),
        ("quimp/Stack_0_fluoCh1.tif", (60, 400), None, None),
        ("quimp/test_0.paQP", (100, 400), None, None),
        ("perimeter_csv/wt_05_unrolled_intensities.csv", (121, 229), None, None),
    ],
)
def test_recordings(lab_data, name, shape, length, interval):
    kymograph = read(lab_data / name)
    assert kymograph.values.shape == shape
    assert (kymograph.contour_length and round(kymograph.contour_length, 1)) == length
    assert kymograph.frame_interval == interval
    assert np.isfinite(kymograph.values[:-1]).all()


@pytest.mark.parametrize("channel", [1, 2, 3])
def test_our_map_equals_quimps_own(lab_data, channel):
    path = lab_data / "quimp" / "testCell.mat"
    theirs = loadmat(path, simplify_cells=True)["s"][f"fluoCh{channel}Map"]
    assert_allclose(read(path, channel=channel).values, theirs, rtol=1e-11)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("quimp/Stack_0_motility.tif", "motility map.*Stack_0_fluoCh1"),
        ("quimp/Stack_0.stQP.csv", "statistics.*Stack_0_fluoCh1"),
        ("quimp/Composite-after-macro_1.paQP", "no fluorescence"),
        ("quimp/fluoreszenz-test.QCONF", "no fluorescence"),
        ("perimeter_csv/trace_1aa_Abi.csv", "no time axis"),
        ("perimeter_csv/ph_quantification.csv", "no time axis"),
        ("movies/crop_151.tif", "not a kymograph"),
        ("movies/AVG_SS7_2_EC_mean2.tif", "single picture"),
        ("movies/two_probes/ch2_LPD/C2-no transfection_1_MMStack.ome0004.tif", "single picture"),
        ("metadata/_15,60_.nd", "MetaMorph's index of 1 time point in 4 channels.*missing"),
        ("metadata/RoiSet.zip", "ImageJ outlines"),
    ],
)
def test_look_alikes(lab_data, name, cause):
    with pytest.raises(InputError, match=cause):
        read(lab_data / name)
