"""How a bubble looks under one lighting, as a picture of a sphere.

A look has two planes: the share of the ground that shows through, and the light that is added.
Any shape can wear it, by looking up the slope of its surface. The main light comes from +x.
"""

from collections.abc import Callable

import numpy as np

from fluorox.film.scenes.chance import Kin, Plane, smooth_step

SIDE = 56
_V, _U = np.mgrid[-1 : 1 : SIDE * 1j, -1 : 1 : SIDE * 1j].astype(np.float32)  # type: ignore[misc]
_RHO = np.minimum(np.hypot(_U, _V), np.float32(0.999))
_TURN = np.arctan2(_V, _U)
_COS, _SIN = np.cos(_TURN), np.sin(_TURN)
_NOTHING = np.zeros_like(_RHO)

Planes = tuple[Plane, Plane]


def ring(kin: Kin, balance: float) -> Planes:
    """Back-lit: dark, with a bright core where light passes straight through."""
    dark = kin.log_between(0.02, 0.55)
    size = kin.between(0.12, 0.85) * kin.maybe(0.9) + 1e-3
    off, stretch = (
        kin.between(0, 0.6 * (1 - size)) * kin.maybe(0.4),
        kin.between(1, 2.5 - 1.7 * size),
    )
    stretch = stretch if kin.maybe(0.4) else 1
    inside = size - np.hypot((_U - off) * stretch, _V / stretch**0.3)
    core = smooth_step(inside, kin.log_between(0.02, 0.3) * (size + 0.15))
    passed = dark + max(kin.between(0.4, 1.15) - dark, 0.1) * core
    passed += kin.between(0, 0.35) * kin.maybe(0.3) * _arc(kin.between(0.55, 0.9), 0.05, 0, 0.5)
    return passed, _glints(kin) * kin.maybe(0.35) * kin.between(0.1, 0.8)


def pale(kin: Kin, balance: float) -> Planes:
    """In diffuse light: nearly clear, with a thin uneven rim and perhaps a dark band."""
    rim = _RHO ** kin.log_between(2, 14) * kin.between(0.5, 1.3)
    rim *= 1 + kin.between(0, 0.5) * _COS + kin.between(-0.4, 0.4) * (2 * _COS**2 - 1)
    across = _U - kin.between(-0.2, 0.7) - kin.between(-0.5, 0.5) * _V**2
    band = np.exp(-((across / kin.between(0.08, 0.35)) ** 2)) * kin.between(0, 0.9) * kin.maybe(0.6)
    passed = kin.between(0.65, 1.05) * np.maximum(1 - rim, 0.08) * (1 - band)
    return passed, _glints(kin) * kin.maybe(0.2) * 0.5


def crescents(kin: Kin, balance: float) -> Planes:
    """Side-lit: a bright cap towards the light, a weaker one opposite, and a dark far side."""
    radius, width = kin.between(0.55, 0.85), kin.log_between(0.06, 0.26)
    radius, tight = min(radius, 0.98 - width), kin.log_between(1.0, 5)
    added = _arc(radius, width, 0, tight) + balance * _arc(radius, width, np.pi, tight)
    added += kin.between(0, 0.4) * smooth_step(_U * (1 - balance) + 0.1, 0.5) * (1 - _RHO**4)
    added += kin.between(0, 0.2) * _arc(kin.between(0.25, 0.5), 0.08, 0, kin.between(0, 1))
    added += kin.between(0, 0.2) * _arc(radius, width, 0, 0)
    shade = kin.between(0.2, 1.0) * _arc(kin.between(0.7, 0.92), kin.between(0.1, 0.35), np.pi, 0.8)
    edge = kin.between(0, 0.7) * _arc(kin.between(0.85, 0.97), kin.between(0.06, 0.15), 0, 0)
    passed = kin.between(0.6, 1.1) * (1 - shade) * (1 - edge)
    return passed, added + _glints(kin) * kin.maybe(0.2)


def on_metal(kin: Kin, balance: float) -> Planes:
    """On a tube, whose light changes only across it: a bright cap, a dark one, and no sides.

    Rays that graze the rim hardly turn, so it shows the ground and the bubble looks too small.
    """
    reach = kin.between(0.74, 0.92)
    within = smooth_step(reach - np.hypot(_U, _V * kin.between(1, 1.2)), kin.between(0.03, 0.1))
    bend = _U / reach * (0.35 + 0.65 * np.minimum(_RHO / reach, 1) ** kin.between(1, 4))
    start, soft = kin.between(0.25, 0.62), kin.log_between(0.06, 0.3)
    added = smooth_step(bend - start, soft) + balance * smooth_step(-bend - start, soft)
    added += kin.between(0, 0.25) * (1 + 0.7 * _U * (1 - balance))
    added += kin.between(0, 0.3) * balance * _arc(kin.between(0.15, 0.4), 0.1, 0, 0)
    dark = smooth_step(-bend - kin.between(0.1, 0.55), kin.log_between(0.08, 0.35))
    dark = kin.between(0.4, 0.95) * dark + kin.between(0, 0.3) * (1 - dark) * (_RHO / reach) ** 4
    return 1 - within * np.minimum(dark, 1), within * added


def bright_rim(kin: Kin, balance: float) -> Planes:
    """Front-lit, dark-field or foam: a bright rim, and the lamps mirrored inside it."""
    width = kin.log_between(0.04, 0.2)
    added = _arc(1 - width * kin.between(0.3, 1.5), width, 0, kin.between(0, 0.7))
    added *= kin.between(0.3, 1)
    added += kin.between(0, 0.35) * _RHO ** kin.between(0, 4)
    added += kin.between(0, 0.9) * kin.maybe(0.35) * _arc(kin.between(0.15, 0.7), 0.06, 0, 0.2)
    inner = kin.between(0, 0.7) * kin.maybe(0.5) * _arc(kin.between(0.6, 0.8), 0.1, 0, 0)
    passed = kin.between(0.3, 1.1) * (1 - inner)
    return passed, added + _glints(kin) * kin.maybe(0.6) * kin.between(0.5, 2)


def traced(kin: Kin, balance: float) -> Planes:
    """Rays reflected and refracted by a sphere of gas, among random lamps and a horizon."""
    incident = np.arcsin(_RHO)
    inner = np.arcsin(np.minimum(kin.between(1.2, 1.4) * _RHO, 1))
    mirrored = (np.sin(inner - incident) / np.sin(inner + incident)) ** 2
    mirrored = np.minimum(
        mirrored * (1 + (np.cos(inner + incident) / np.cos(inner - incident)) ** 2) / 2, 1
    )
    rays = (
        (mirrored, np.pi - 2 * incident, 0.45),
        ((1 - mirrored) ** 2, 2 * (inner - incident), 3.0),
    )
    cone, flat = kin.log_between(0.15, 1.3), kin.between(0, 0.6)
    soft, ambient = kin.log_between(0.03, 0.3), kin.log_between(0.02, 0.3)
    horizon, sky = kin.between(0.1, 0.8), kin.between(0, 1) * kin.maybe(0.6)
    lamps = [
        (kin.between(0.6, 2.8), kin.between(-3, 3) * (n > 0), kin.log_between(0.005, 0.3))
        for n in range(2)
    ]
    strengths = [kin.log_between(0.3, 3) * kin.maybe(0.6) for _ in lamps]
    passed, added = _NOTHING + ambient, _NOTHING.copy()
    for share, bend, widest in rays:
        sideways, ahead = np.sin(bend), np.cos(bend)
        reach = min(cone, widest) * (1 - flat * _COS**2)
        passed += share * smooth_step(reach - bend, soft) * (1 - ambient)
        up = sideways * _COS
        added += (
            share
            * sky
            * (smooth_step(up - horizon, soft) + balance * smooth_step(-up - horizon, soft))
        )
        for (tilt, turn, size), strength in zip(lamps, strengths, strict=True):
            near = ahead * np.cos(tilt) + sideways * np.sin(tilt) * np.cos(_TURN - turn)
            added += (share + 0.1) * strength * smooth_step(near - 1 + size, 0.5 * size)
    return passed, added


def shadow() -> Planes:
    return _NOTHING + 0.1, _NOTHING


def _arc(radius: float, width: float, towards: float, tightness: float) -> Plane:
    around = np.cos(_TURN - np.float32(towards)) - 1
    return np.exp(tightness * around - ((_RHO - radius) / width) ** 2 / 2)


def _glints(kin: Kin) -> Plane:
    added = _NOTHING.copy()
    for number in range(3):
        radius, turn = kin.between(0, 0.75), kin.between(-3, 3) * (number > 0)
        size, strength = kin.log_between(0.05, 0.2), kin.between(0.4, 1) * kin.maybe(0.5**number)
        away = np.hypot(_U - radius * np.cos(turn), _V - radius * np.sin(turn))
        added += strength * smooth_step(size - away, 0.5 * size)
    return added


Look = Callable[[Kin, float], Planes]
