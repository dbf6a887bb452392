"""Sites, frequency, departure diameter and velocity on random synthetic films, with the defaults.

python -m benchmarks.film_accuracy [FILMS_OF_EACH_KIND [FIRST_SEED]]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import tifffile

from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite
from fluorox.film.synthetic.stills import Appearance
from fluorox.study.film.analysis import bubbles_from_film
from fluorox.study.film.results import FilmOptions

KINDS = ("side light", "mirror", "sliding", "merging", "wobble", "face on")
TARGETS = {"frequency": 0.03, "diameter": 0.05, "velocity": 0.05}


def random_film(seed):
    rng = np.random.default_rng(seed)
    count, size, speed = rng.integers(2, 6), rng.uniform(12, 32), rng.uniform(1.5, 7)
    sites = tuple(
        BoilingSite(
            (number + 0.5 + rng.uniform(-0.15, 0.15)) / count,
            max(rng.uniform(10, 50), 1.2 * size / speed),
            size * rng.uniform(0.8, 1.2),
            speed,
            rng.choice([0.3, 0.6, 0.8, 0.95, 1.0]),
        )
        for number in range(count)
    )
    look = Appearance(
        transmission=rng.uniform(0.05, 0.45),
        centre_size=rng.choice([0, 0.4, 0.6, 0.75]),
        centre_brightness=rng.uniform(0.7, 1.1),
        overlap=rng.choice(["multiply", "opaque"]),
        blur_px=rng.uniform(0.5, 1.3),
        noise=rng.uniform(0.005, 0.04),
    )
    return BoilingFilm(
        frames=200,
        shape=(180, int(count * size * 2.2)),
        sites=sites,
        side=rng.choice(["bottom", "right", "top", "left"]),
        wall_px=rng.choice([0, 6, 20]),
        wall_drawn=rng.random() < 0.6,
        growth_exponent=rng.choice([0.5, 1.0]),
        lift=rng.choice([1.0, 1.0, 0.8, 0.3]),
        lag_frames=rng.choice([0, 0, 3]),
        sway_px=rng.choice([0, 0, 2]),
        dirt=rng.integers(0, 16),
        appearance=look,
        seed=seed,
    )


def hard_film(seed, kind):
    """One of `KINDS`. Each has side light, jitter and wobble by chance as well."""
    rng, film = np.random.default_rng([seed, 1]), random_film(seed)
    size = film.sites[0].diameter_px
    film = replace(
        film,
        light="side" if kind == "side light" or rng.random() < 0.5 else "back",
        wobble=0.8 if kind == "wobble" else rng.choice([0, 0.3]),
        jitter=rng.choice([0, 0.02]),
        lift=max(film.lift, 0.8),
    )
    if kind == "mirror":
        return replace(film, mirror=rng.uniform(0.4, 0.8), wall_px=int(1.5 * size), wall_drawn=True)
    if kind == "sliding":
        wider = film.shape[0], 2 * film.shape[1]
        return replace(film, shape=wider, slide_px=rng.uniform(1, 1.8) * size)
    if kind == "merging":
        sites = tuple(replace(site, growth=min(site.growth, 0.6)) for site in film.sites)
        return replace(film, sites=sites, merging=rng.uniform(0.35, 0.55), lag_frames=4)
    if kind == "face on":
        count, size, speed = rng.integers(4, 10), rng.uniform(10, 18), rng.uniform(2, 6)
        sites = tuple(
            BoilingSite(
                (number + 0.5 + rng.uniform(-0.2, 0.2)) / count,
                max(rng.uniform(10, 40), 2 * size / speed),
                size * rng.uniform(0.8, 1.2),
                speed,
                rng.uniform(0.4, 0.8),
                rng.uniform(0.1, 0.7),
            )
            for number in range(count)
        )
        shape, wobble = (200, int(count * size * 1.7)), film.wobble / 2
        return replace(film, view="face", light="side", sites=sites, shape=shape, wobble=wobble)
    return film


def errors(film, found):
    """The worst site's relative error in each quantity, or None if the sites are wrong."""
    x, y = film.site_positions()
    distance = np.hypot(found.x_px - x[:, None], found.y_px - y[:, None])
    diameters = np.array([site.diameter_px for site in film.sites])
    if found.x_px.size != x.size or np.any(distance.min(axis=1) > diameters):
        return None
    nearest = distance.argmin(axis=1)
    velocity = found.rise_velocity_px_per_frame
    ratios = {
        "frequency": found.frequency_per_frame.value[nearest]
        * [site.period_frames for site in film.sites],
        "diameter": found.diameter_px.value[nearest] / diameters,
        "velocity": (velocity.value if velocity else np.nan) / film.sites[0].velocity_px_per_frame,
    }
    return {name: np.max(abs(ratio - 1)) for name, ratio in ratios.items()}


def flicker_errors(film, rhythms):
    """The relative error at each true site; how many the map found; and how many it made up."""
    x, y = film.site_positions()
    periods, sizes = np.array([(s.period_frames, s.diameter_px) for s in film.sites]).T
    frequency, found = rhythms.frequency_per_frame.value, ~rhythms.given
    near = np.hypot(rhythms.x_px[found, None] - x, rhythms.y_px[found, None] - y) < sizes
    right = np.any(near & (abs(frequency[found, None] * periods - 1) < 0.02), axis=0).sum()
    return abs(frequency[~found] * periods - 1), right, found.sum() - right


def analysed(film):
    points = list(zip(*film.site_positions(), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "film.tif"
        tifffile.imwrite(path, np.array(list(film)))
        return bubbles_from_film(path, FilmOptions(track=True, site_px=points, find_rhythms=True))


def main(films=5, first_seed=0):
    print("Films that are right, of each kind; then the median error of the worst site's diameter.")
    print(f"{'':12}view sites", *TARGETS)
    flicker = []
    for number, kind in enumerate(("plain", *KINDS)):
        right, diameters = np.zeros(5, int), []
        for seed in 100 * number + first_seed + np.arange(films):
            film = random_film(seed) if kind == "plain" else hard_film(seed, kind)
            analysis = analysed(film)
            row = errors(film, analysis.nucleation)
            met = [bool(row and row[name] <= limit) for name, limit in TARGETS.items()]
            right += [analysis.nucleation.view == film.view, bool(row), *met]
            diameters += [row["diameter"]] if row else []
            flicker.append(flicker_errors(film, analysis.site_rhythms))
        counts = "".join(f"{n:{width}}" for n, width in zip(right, (4, 6, 10, 9, 9), strict=True))
        print(f"{kind:12}{counts}{np.median(diameters):8.1%}", flush=True)
    given, found, made_up = zip(*flicker, strict=True)
    given = np.concatenate(given)
    print(
        f"By flicker, {np.sum(given < 0.02)} of {given.size} given sites are within 2 %; the worst "
        f"is {np.nanmax(given):.1%} off. The map finds {sum(found)}, and {sum(made_up)} wrongly."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
