"""The recovery method's settings and quantities."""

from dataclasses import dataclass

from meinhardt_gui.estimation.analysis import Measurand, Settings
from meinhardt_gui.fields import setting

RECOGNISED, COMPARED = "pulse-recognised", "beside-fluctuations"
"""The codes of the notes that belong beside the result."""

EXCHANGE = Measurand(
    "exchange_rate",
    "Exchange rate",
    "1/{time}",
    "How fast molecules leave the membrane and are replaced from the cytoplasm. Its inverse is their residence time.",
    symbol="k",
)
IMMOBILE = Measurand(
    "immobile_fraction",
    "Immobile fraction",
    meaning="The share of the molecules, from 0 to 1, that neither move nor exchange during the recording.",
)
HALF_TIME = Measurand(
    "half_time",
    "Half-time",
    "{time}",
    "From the first frame after the pulse until the spot has made half of its recovery. Unlike D, it depends on the "
    "spot's width, so compare it only between spots that are alike.",
    scale="log",
)
FLUCTUATIONS = Measurand(
    "fluctuation_diffusivity",
    "D from fluctuations",
    "{length}²/{time}",
    "The noise-aware estimate from the frames before the pulse: how fast the cell's own pattern spreads.",
    scale="log",
    rank="further",
)
WIDTH = Measurand(
    "spot_width", "Spot width", "{length}", "At half its depth, just after the pulse.", scale="log", rank="further"
)
FRAME = Measurand("pulse_frame", "First frame after the pulse", meaning="The fit starts here.", rank="detail")
PLACE = Measurand(
    "pulse_place", "Spot's middle, as a fraction", meaning="Of the contour's length, from 0 to 1.", rank="detail"
)


@dataclass(frozen=True, kw_only=True)
class RecoverySettings(Settings):
    pulse_frame: int | None = setting(
        None, "Pulse frame",
        "The first frame after the bleach or the activation. Drag it on the kymograph, or leave it empty to have it "
        "found.",
        kind="frame", minimum=1, maximum=1e9, unset="automatic", per_recording=True, found=FRAME.key,
    )  # fmt: skip
    pulse_place: float | None = setting(
        None, "Pulse place",
        "The middle of the spot, round which the recovery curve is taken. Drag it on the kymograph, or leave it empty "
        "to have it found.",
        kind="place", maximum=1.0, unset="automatic", per_recording=True, found=PLACE.key,
    )  # fmt: skip
    ends: str = setting(
        "automatic", "Ends",
        "What lies beyond the first and last positions: they meet, as round a whole cell; the membrane goes on unseen, "
        "as beyond a drawn line; or nothing passes them. Left automatic, the interval spans all that fit.",
        kind="choice",
        choices=(("automatic", "Automatic"), ("ring", "They meet"), ("open", "Membrane goes on"), ("sealed", "Sealed")),
    )  # fmt: skip
    camera_offset: float | None = setting(
        None, "Camera offset",
        "The value that the recording would have with no light, or 0 if the background was subtracted. Giving it "
        "makes the exchange rate of a fading cell more precise.",
        minimum=-1e12, maximum=1e12, unset="unknown",
    )  # fmt: skip
