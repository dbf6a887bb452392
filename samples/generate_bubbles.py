"""Writes bubbles.png: a synthetic image of 60 back-lit bubbles with a median diameter of 20 px."""

from pathlib import Path

from PIL import Image

from fluorox.film.synthetic.stills import Appearance, synthetic_scene

scene = synthetic_scene(60, (240, 320), median_diameter_px=20, appearance=Appearance(noise=0.01))
Image.fromarray(scene.image).save(Path(__file__).with_name("bubbles.png"), optimize=True)
