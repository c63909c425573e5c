"""The works that reports cite."""

from collections.abc import Iterable

PAPER = "Altmeyer et al. (2022)"
LOCAL_MEASUREMENTS = "Altmeyer and Reiß (2019)"
MEINHARDT = "Meinhardt (1999)"
WAVE_PINNING = "Mori et al. (2008)"
FITZHUGH = "FitzHugh (1961)"
NAGUMO = "Nagumo et al. (1962)"
SYNTHETIC_LIKELIHOOD = "Wood (2010)"
VECCHIA = "Vecchia (1988)"
TAIL_AREAS = "Fletcher and Turek (2012)"

_WORKS = {
    WAVE_PINNING: (
        "Mori Y, Jilkine A, Edelstein-Keshet L (2008). Wave-pinning and cell polarity from a bistable "
        "reaction-diffusion system. Biophys J 94, 3684-3697."
    ),
    FITZHUGH: (
        "FitzHugh R (1961). Impulses and physiological states in theoretical models of nerve membrane. "
        "Biophys J 1, 445-466."
    ),
    NAGUMO: (
        "Nagumo J, Arimoto S, Yoshizawa S (1962). An active pulse transmission line simulating nerve axon. "
        "Proc IRE 50, 2061-2070."
    ),
    SYNTHETIC_LIKELIHOOD: (
        "Wood SN (2010). Statistical inference for noisy nonlinear ecological dynamic systems. Nature 466, 1102-1104."
    ),
    VECCHIA: (
        "Vecchia AV (1988). Estimation and model identification for continuous spatial processes. "
        "J R Stat Soc B 50, 297-312."
    ),
    TAIL_AREAS: (
        "Fletcher D, Turek D (2012). Model-averaged profile likelihood intervals. J Agric Biol Environ Stat 17, 38-51."
    ),
    PAPER: (
        "Altmeyer R, Bretschneider T, Janák J, Reiß M (2022). Parameter estimation in an SPDE model for cell "
        "repolarization. SIAM/ASA J Uncertain Quantif 10, 179-199. doi:10.1137/20M1373347."
    ),
    LOCAL_MEASUREMENTS: (
        "Altmeyer R, Reiß M (2019). Nonparametric estimation for linear SPDEs from local measurements. "
        "arXiv:1903.06984."
    ),
    MEINHARDT: (
        "Meinhardt H (1999). Orientation of chemotactic cells and growth cones: models and mechanisms. "
        "J Cell Sci 112, 2867-2874."
    ),
}


def references_for(text: str, others: Iterable[str] = ()) -> list[str]:
    """The works that `text` cites, together with `others`, in alphabetical order."""
    return sorted({*(work for citation, work in _WORKS.items() if citation in text), *others})
