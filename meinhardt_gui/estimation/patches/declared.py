"""The figures of the patches, and the words for a cell that lacks one."""

from meinhardt_gui.estimation.analysis import Measurand

SIZE = Measurand(
    "patch_size",
    "Patch size",
    "{length}",
    "The full width at half maximum of the fluctuations' autocorrelation along the contour. It includes the "
    "microscope's blur, and is about 1.4 times the width of a single bell-shaped patch.",
    "log",
)
LIFETIME = Measurand(
    "patch_lifetime",
    "Patch lifetime",
    "{time}",
    "The time in which the fluctuations' autocorrelation falls to 1/e, following the patches if they travel. "
    "Fading, spreading and oscillating all shorten it.",
    "log",
)
SPEED = Measurand(
    "patch_speed",
    "Travel speed",
    "{length}/{time}",
    "How fast the patches travel along the cortex, whichever way: the slope of the ridge in the autocorrelation.",
    "log",
    "further",
)
VELOCITY = Measurand(
    "patch_velocity",
    "One-way travel",
    "{length}/{time}",
    "The patches' velocity along the cortex, positive towards higher positions. "
    "An interval that includes zero shows no direction.",
    rank="further",
)
PERIOD = Measurand(
    "oscillation_period",
    "Oscillation period",
    "{time}",
    "The time after which a bright place tends to be bright again, having been dim: the first side peak of the "
    "autocorrelation. Pulses of the whole contour at once are left out.",
    "log",
    "further",
)
FIGURES = (SIZE, LIFETIME, SPEED, VELOCITY, PERIOD)

TOO_LITTLE = "Too few frames or positions"
FILTERED = "Smoothed in time, or computed"
REPEATED = "Repeated frames"
NOTHING_LASTS = "Nothing outlasts a frame"
TOO_FAR_APART = "Frames too far apart"
TOO_SHORT = "Lasts too long for the recording"
NO_TRAVEL = "No travel seen"
BOTH_WAYS = "Travels both ways"
NO_OSCILLATION = "No oscillation seen"
