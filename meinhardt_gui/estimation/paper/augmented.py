"""The augmented maximum likelihood estimator, from kernels of half-width δ or from each column as it is.

With local measurements A_k(t) = ⟨A(t), K_δ,k⟩ and their Laplacians A_k^Δ(t) = ⟨A(t), K″_δ,k⟩ at M places,

    D̂ = Σ_k ∫ A_k^Δ dA_k / I,    I = Σ_k ∫ (A_k^Δ)² dt,

where the integrals are Itô sums over the frames. The plug-in interval is D̂ ± z (D̂ δ²Σ / (M T))^½, with
Σ = 2‖K‖² / ‖K′‖², and the data-driven one D̂ ± z (RV / (T I))^½, with RV the mean realised variation of A_k.
Both hold as δ → 0 for a cell that is watched without a break and without noise, and not for camera frames.

Altmeyer and Reiß, arXiv:1903.06984; Altmeyer, Bretschneider, Janák and Reiß (2022), SIAM/ASA JUQ 10, 179-199.
"""

from dataclasses import replace

from meinhardt_gui.estimation.fit import Fit
from meinhardt_gui.estimation.paper.declared import POINTS, PaperSettings, resolved_delta
from meinhardt_gui.estimation.paper.fitting import fit_probes
from meinhardt_gui.estimation.paper.measurements import Probes, disjoint_points, local_probes
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording


def fit(recording: Recording, settings: PaperSettings, monitor: Monitor = UNWATCHED) -> Fit:
    """Estimate from all frames of `recording`. The interval is the data-driven one."""
    probes = local_probes(recording, settings, monitor)
    result = fit_probes(recording, settings, probes, _other_scale(recording, settings, monitor), monitor)
    return replace(result, quantities=(*result.quantities, POINTS.of(recording, probes.count)))


def _other_scale(recording: Recording, settings: PaperSettings, monitor: Monitor) -> Probes | None:
    """Resolved kernels of another width: half as wide if the grid allows, since reactions matter less there."""
    resolved, delta = resolved_delta(recording, settings), settings.delta or 0.0
    delta = delta / 2 if delta / 2 >= resolved else max(1.5 * delta, resolved)
    if delta > recording.length / 2:
        return None
    points = min(4 * disjoint_points(recording.length, delta), recording.n_positions)
    return local_probes(recording, replace(settings, delta=delta, points=points), monitor)
