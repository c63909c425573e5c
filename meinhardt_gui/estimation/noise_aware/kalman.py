"""The exact Gaussian likelihood of each Fourier mode, with its derivatives, by a Kalman filter.

A mode is the sum of these parts, all turning together at a steady rate:

    fluctuation   covariance A exp(-α t) + B exp(-β t)
    pattern       a thrice-integrated random walk, so smooth that it only claims the slowest changes
    white         independent from frame to frame

A probe's lag makes A or B negative, and averaging over an exposure lowers the white variance, even below zero. The
sum is still a covariance, and the filter still its Cholesky factorisation.
"""

import math
from collections import namedtuple

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.jit import compiled

RATE_A, RATE_B, VARIANCE_A, VARIANCE_B, WHITE, ROUGHNESS, PHASE_DRIFT = range(7)
"""Rows of a mode's filter settings. Time is in frames and PHASE_DRIFT in radians a frame."""

LANES = 8
"""Filters run side by side in one vector register: lane 0 is the model, and each other nudges one parameter."""

_Rows = namedtuple(
    "_Rows",
    "a_re a_im b_re b_im p_re p_im v_re v_im c_re c_im "  # The fluctuation's parts; the pattern's value, slope, bend.
    "aa ab ap av ac bb bp bv bc pp pv pc vv vc cc "  # Their covariances.
    "keep_a keep_b cosine sine level_a level_b white rough "  # The model over one step.
    "miss_re miss_im spread d_re d_im d_spread",  # The innovation, its variance, and how each nudge changes them.
)
AT = _Rows(*range(0, LANES * len(_Rows._fields), LANES))
"""Where each row starts in one flat array. Constant offsets let the compiler prove that rows never overlap."""

_PATTERN_AGE = 0.25
"""The share of the recording that the pattern has already wandered for, which sets how it may start."""


@compiled(fastmath=True)
def filter_modes(
    modes: NDArray[np.complex128],
    levels: Array,
    steps: Array,
    scales: Array,
    blocks: NDArray[np.int64],
    settings: Array,
) -> tuple[Array, Array, Array, NDArray[np.complex128]]:
    """Filter `modes[k, t]` with `settings[k, row, lane]`.

    `levels[k]` is the prior variance of a steady part, `steps[t]` the time since the frame before, `scales[k, t]` a
    factor on the drive and the white variance, and `blocks[t]` the stretch of time that the frame's score joins.

    Returns each mode's log-likelihood, the scores [mode, block, lane] and Fisher information [mode, lane, lane] per
    nudge, and the standardised innovations [mode, frame].
    """
    n_modes, n_frames = modes.shape
    duration = steps.sum()
    age = min(_PATTERN_AGE * duration, 100.0)
    likelihood = np.zeros(n_modes)
    scores = np.zeros((n_modes, blocks[-1] + 1, LANES))
    information = np.zeros((n_modes, LANES, LANES))
    innovations = np.zeros((n_modes, n_frames), np.complex128)
    w = np.zeros(LANES * len(AT))
    for k in range(n_modes):
        w[:] = 0.0
        for i in range(LANES):
            w[AT.level_a + i], w[AT.level_b + i] = settings[k, VARIANCE_A, i], settings[k, VARIANCE_B, i]
            w[AT.aa + i], w[AT.bb + i] = w[AT.level_a + i] * scales[k, 0], w[AT.level_b + i] * scales[k, 0]
            w[AT.white + i], w[AT.rough + i] = settings[k, WHITE, i], settings[k, ROUGHNESS, i]
            e = w[AT.rough + i]
            # A steady part may also bleach, so its slope and curvature are free in proportion to it.
            w[AT.pp + i] = levels[k] + e * age**5 / 20
            w[AT.vv + i] = levels[k] / duration**2 + e * age**3 / 3
            w[AT.cc + i] = 4 * levels[k] / duration**4 + e * age
        last_step, total, product = -1.0, 0.0, 1.0
        for t in range(n_frames):
            h, scale = steps[t], scales[k, t]
            if h != last_step:
                last_step = h
                for i in range(LANES):
                    w[AT.keep_a + i] = math.exp(-settings[k, RATE_A, i] * h)
                    w[AT.keep_b + i] = math.exp(-settings[k, RATE_B, i] * h)
                    w[AT.cosine + i] = math.cos(settings[k, PHASE_DRIFT, i] * h)
                    w[AT.sine + i] = math.sin(settings[k, PHASE_DRIFT, i] * h)
            g = h * h / 2
            q_pp, q_pv, q_pc, q_vv = g * g * h / 5, g * g / 2, g * h / 3, 2 * g * h / 3
            y_re, y_im = modes[k, t].real, modes[k, t].imag
            for i in range(LANES):
                ra, rb, co, si, e = (
                    w[AT.keep_a + i],
                    w[AT.keep_b + i],
                    w[AT.cosine + i],
                    w[AT.sine + i],
                    w[AT.rough + i],
                )
                # Predict the state.
                x, y = ra * w[AT.a_re + i], ra * w[AT.a_im + i]
                ar, ai = co * x - si * y, si * x + co * y
                x, y = rb * w[AT.b_re + i], rb * w[AT.b_im + i]
                br, bi = co * x - si * y, si * x + co * y
                x = w[AT.p_re + i] + h * w[AT.v_re + i] + g * w[AT.c_re + i]
                y = w[AT.p_im + i] + h * w[AT.v_im + i] + g * w[AT.c_im + i]
                pr, pi = co * x - si * y, si * x + co * y
                x, y = w[AT.v_re + i] + h * w[AT.c_re + i], w[AT.v_im + i] + h * w[AT.c_im + i]
                vr, vi = co * x - si * y, si * x + co * y
                x, y = w[AT.c_re + i], w[AT.c_im + i]
                cr, ci = co * x - si * y, si * x + co * y
                # Predict its covariance.
                s_aa = ra * ra * w[AT.aa + i] + (1 - ra * ra) * w[AT.level_a + i] * scale
                s_bb = rb * rb * w[AT.bb + i] + (1 - rb * rb) * w[AT.level_b + i] * scale
                s_ab = ra * rb * w[AT.ab + i]
                s_ap = ra * (w[AT.ap + i] + h * w[AT.av + i] + g * w[AT.ac + i])
                s_bp = rb * (w[AT.bp + i] + h * w[AT.bv + i] + g * w[AT.bc + i])
                s_av, s_ac = ra * (w[AT.av + i] + h * w[AT.ac + i]), ra * w[AT.ac + i]
                s_bv, s_bc = rb * (w[AT.bv + i] + h * w[AT.bc + i]), rb * w[AT.bc + i]
                m_p = w[AT.pp + i] + h * w[AT.pv + i] + g * w[AT.pc + i]
                m_v = w[AT.pv + i] + h * w[AT.vv + i] + g * w[AT.vc + i]
                m_c = w[AT.pc + i] + h * w[AT.vc + i] + g * w[AT.cc + i]
                n_c = w[AT.vc + i] + h * w[AT.cc + i]
                s_pp, s_pv, s_pc = m_p + h * m_v + g * m_c + e * q_pp, m_v + h * m_c + e * q_pv, m_c + e * q_pc
                s_vv, s_vc, s_cc = w[AT.vv + i] + h * (w[AT.vc + i] + n_c) + e * q_vv, n_c + e * g, w[AT.cc + i] + e * h
                # Correct both by the frame.
                ga, gb = s_aa + s_ab + s_ap, s_ab + s_bb + s_bp
                gp, gv, gc = s_ap + s_bp + s_pp, s_av + s_bv + s_pv, s_ac + s_bc + s_pc
                variance = max(ga + gb + gp + scale * w[AT.white + i], 1e-12)
                inverse = 1 / variance
                x, y = y_re - ar - br - pr, y_im - ai - bi - pi
                ka, kb, kp, kv, kc = ga * inverse, gb * inverse, gp * inverse, gv * inverse, gc * inverse
                w[AT.a_re + i], w[AT.a_im + i] = ar + ka * x, ai + ka * y
                w[AT.b_re + i], w[AT.b_im + i] = br + kb * x, bi + kb * y
                w[AT.p_re + i], w[AT.p_im + i] = pr + kp * x, pi + kp * y
                w[AT.v_re + i], w[AT.v_im + i] = vr + kv * x, vi + kv * y
                w[AT.c_re + i], w[AT.c_im + i] = cr + kc * x, ci + kc * y
                w[AT.aa + i], w[AT.ab + i], w[AT.bb + i] = s_aa - ka * ga, s_ab - ka * gb, s_bb - kb * gb
                w[AT.ap + i], w[AT.av + i], w[AT.ac + i] = s_ap - ka * gp, s_av - ka * gv, s_ac - ka * gc
                w[AT.bp + i], w[AT.bv + i], w[AT.bc + i] = s_bp - kb * gp, s_bv - kb * gv, s_bc - kb * gc
                w[AT.pp + i], w[AT.pv + i], w[AT.pc + i] = s_pp - kp * gp, s_pv - kp * gv, s_pc - kp * gc
                w[AT.vv + i], w[AT.vc + i], w[AT.cc + i] = s_vv - kv * gv, s_vc - kv * gc, s_cc - kc * gc
                w[AT.miss_re + i], w[AT.miss_im + i], w[AT.spread + i] = x, y, variance
            x, y, variance = w[AT.miss_re], w[AT.miss_im], w[AT.spread]
            inverse = 1 / variance
            squared = (x * x + y * y) * inverse
            root = math.sqrt(inverse)
            innovations[k, t] = complex(x * root, y * root)
            total += squared
            product *= variance
            if t % 8 == 0:
                total += math.log(product)
                product = 1.0
            for i in range(LANES):
                w[AT.d_re + i], w[AT.d_im + i] = w[AT.miss_re + i] - x, w[AT.miss_im + i] - y
                w[AT.d_spread + i] = (w[AT.spread + i] - variance) * inverse
            block = blocks[t]
            for i in range(LANES):
                mean_part = 2 * inverse * (x * w[AT.d_re + i] + y * w[AT.d_im + i])
                scores[k, block, i] += w[AT.d_spread + i] * (squared - 1) - mean_part
            for j in range(1, LANES):
                u_spread, u_re, u_im = w[AT.d_spread + j], 2 * inverse * w[AT.d_re + j], 2 * inverse * w[AT.d_im + j]
                for i in range(LANES):
                    information[k, j, i] += (
                        u_spread * w[AT.d_spread + i] + u_re * w[AT.d_re + i] + u_im * w[AT.d_im + i]
                    )
        likelihood[k] = -total - math.log(product)
    return likelihood, scores, information, innovations
