"""The exact Gaussian likelihood of each Fourier mode, with its derivatives, by a Kalman filter.

A mode is the sum of these parts, all turning together at a steady rate:

    fluctuation   covariance A exp(-α t) + B exp(-β t)
    pattern       a thrice-integrated random walk, so smooth that it only claims the slowest changes
    white         independent from frame to frame

A probe's lag makes A or B negative, and averaging over an exposure lowers the white variance, even below zero. The
sum is still a covariance, and the filter still its Cholesky factorisation.
"""

import math

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.jit import compiled

RATE_A, RATE_B, VARIANCE_A, VARIANCE_B, WHITE, ROUGHNESS, TURN = range(7)
"""Rows of a mode's filter settings. Time is in frames and TURN in radians a frame."""

LANES = 8
"""Filters run side by side in one vector register: lane 0 is the model, and each other nudges one parameter."""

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
    # One flat array with constant offsets lets the compiler prove that rows never overlap, and so vectorise.
    # The state is a and b of the fluctuation, and the pattern's value p, velocity v and curvature c.
    w = np.zeros(312)
    a_re, a_im, b_re, b_im, p_re, p_im, v_re, v_im, c_re, c_im = 0, 8, 16, 24, 32, 40, 48, 56, 64, 72
    aa, ab, ap, av, ac, bb, bp, bv, bc = 80, 88, 96, 104, 112, 120, 128, 136, 144
    pp, pv, pc, vv, vc, cc = 152, 160, 168, 176, 184, 192
    keep_a, keep_b, cosine, sine, level_a, level_b, white, rough = 200, 208, 216, 224, 232, 240, 248, 256
    miss_re, miss_im, spread, d_re, d_im, d_spread = 264, 272, 280, 288, 296, 304
    for k in range(n_modes):
        w[:] = 0.0
        for i in range(LANES):
            w[level_a + i], w[level_b + i] = settings[k, VARIANCE_A, i], settings[k, VARIANCE_B, i]
            w[aa + i], w[bb + i] = w[level_a + i] * scales[k, 0], w[level_b + i] * scales[k, 0]
            w[white + i], w[rough + i] = settings[k, WHITE, i], settings[k, ROUGHNESS, i]
            e = w[rough + i]
            # A steady part may also bleach, so its slope and curvature are free in proportion to it.
            w[pp + i] = levels[k] + e * age**5 / 20
            w[vv + i] = levels[k] / duration**2 + e * age**3 / 3
            w[cc + i] = 4 * levels[k] / duration**4 + e * age
        last_step, total, product = -1.0, 0.0, 1.0
        for t in range(n_frames):
            h, scale = steps[t], scales[k, t]
            if h != last_step:
                last_step = h
                for i in range(LANES):
                    w[keep_a + i] = math.exp(-settings[k, RATE_A, i] * h)
                    w[keep_b + i] = math.exp(-settings[k, RATE_B, i] * h)
                    w[cosine + i] = math.cos(settings[k, TURN, i] * h)
                    w[sine + i] = math.sin(settings[k, TURN, i] * h)
            g = h * h / 2
            q_pp, q_pv, q_pc, q_vv = g * g * h / 5, g * g / 2, g * h / 3, 2 * g * h / 3
            y_re, y_im = modes[k, t].real, modes[k, t].imag
            for i in range(LANES):
                ra, rb, co, si, e = w[keep_a + i], w[keep_b + i], w[cosine + i], w[sine + i], w[rough + i]
                # Predict the state.
                x, y = ra * w[a_re + i], ra * w[a_im + i]
                ar, ai = co * x - si * y, si * x + co * y
                x, y = rb * w[b_re + i], rb * w[b_im + i]
                br, bi = co * x - si * y, si * x + co * y
                x = w[p_re + i] + h * w[v_re + i] + g * w[c_re + i]
                y = w[p_im + i] + h * w[v_im + i] + g * w[c_im + i]
                pr, pi = co * x - si * y, si * x + co * y
                x, y = w[v_re + i] + h * w[c_re + i], w[v_im + i] + h * w[c_im + i]
                vr, vi = co * x - si * y, si * x + co * y
                x, y = w[c_re + i], w[c_im + i]
                cr, ci = co * x - si * y, si * x + co * y
                # Predict its covariance.
                s_aa = ra * ra * w[aa + i] + (1 - ra * ra) * w[level_a + i] * scale
                s_bb = rb * rb * w[bb + i] + (1 - rb * rb) * w[level_b + i] * scale
                s_ab = ra * rb * w[ab + i]
                s_ap = ra * (w[ap + i] + h * w[av + i] + g * w[ac + i])
                s_bp = rb * (w[bp + i] + h * w[bv + i] + g * w[bc + i])
                s_av, s_ac = ra * (w[av + i] + h * w[ac + i]), ra * w[ac + i]
                s_bv, s_bc = rb * (w[bv + i] + h * w[bc + i]), rb * w[bc + i]
                m_p = w[pp + i] + h * w[pv + i] + g * w[pc + i]
                m_v = w[pv + i] + h * w[vv + i] + g * w[vc + i]
                m_c = w[pc + i] + h * w[vc + i] + g * w[cc + i]
                n_c = w[vc + i] + h * w[cc + i]
                s_pp, s_pv, s_pc = m_p + h * m_v + g * m_c + e * q_pp, m_v + h * m_c + e * q_pv, m_c + e * q_pc
                s_vv, s_vc, s_cc = w[vv + i] + h * (w[vc + i] + n_c) + e * q_vv, n_c + e * g, w[cc + i] + e * h
                # Correct both by the frame.
                ga, gb = s_aa + s_ab + s_ap, s_ab + s_bb + s_bp
                gp, gv, gc = s_ap + s_bp + s_pp, s_av + s_bv + s_pv, s_ac + s_bc + s_pc
                variance = max(ga + gb + gp + scale * w[white + i], 1e-12)
                inverse = 1 / variance
                x, y = y_re - ar - br - pr, y_im - ai - bi - pi
                ka, kb, kp, kv, kc = ga * inverse, gb * inverse, gp * inverse, gv * inverse, gc * inverse
                w[a_re + i], w[a_im + i] = ar + ka * x, ai + ka * y
                w[b_re + i], w[b_im + i] = br + kb * x, bi + kb * y
                w[p_re + i], w[p_im + i] = pr + kp * x, pi + kp * y
                w[v_re + i], w[v_im + i] = vr + kv * x, vi + kv * y
                w[c_re + i], w[c_im + i] = cr + kc * x, ci + kc * y
                w[aa + i], w[ab + i], w[bb + i] = s_aa - ka * ga, s_ab - ka * gb, s_bb - kb * gb
                w[ap + i], w[av + i], w[ac + i] = s_ap - ka * gp, s_av - ka * gv, s_ac - ka * gc
                w[bp + i], w[bv + i], w[bc + i] = s_bp - kb * gp, s_bv - kb * gv, s_bc - kb * gc
                w[pp + i], w[pv + i], w[pc + i] = s_pp - kp * gp, s_pv - kp * gv, s_pc - kp * gc
                w[vv + i], w[vc + i], w[cc + i] = s_vv - kv * gv, s_vc - kv * gc, s_cc - kc * gc
                w[miss_re + i], w[miss_im + i], w[spread + i] = x, y, variance
            x, y, variance = w[miss_re], w[miss_im], w[spread]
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
                w[d_re + i], w[d_im + i] = w[miss_re + i] - x, w[miss_im + i] - y
                w[d_spread + i] = (w[spread + i] - variance) * inverse
            block = blocks[t]
            for i in range(LANES):
                mean_part = 2 * inverse * (x * w[d_re + i] + y * w[d_im + i])
                scores[k, block, i] += w[d_spread + i] * (squared - 1) - mean_part
            for j in range(1, LANES):
                u_spread, u_re, u_im = w[d_spread + j], 2 * inverse * w[d_re + j], 2 * inverse * w[d_im + j]
                for i in range(LANES):
                    information[k, j, i] += u_spread * w[d_spread + i] + u_re * w[d_re + i] + u_im * w[d_im + i]
        likelihood[k] = -total - math.log(product)
    return likelihood, scores, information, innovations
