"""The mouse and the keys, as the tests of pages use them."""

import numpy as np
from playwright.sync_api import expect


class Picture:
    """Clicks by the pixels of an image that is fitted to the canvas."""

    def __init__(self, page, width, height):
        expect(page.locator(".detected")).to_contain_text("detected")
        box = page.locator("canvas").bounding_box()
        self.mouse, self.middle = page.mouse, np.array([width - 1, height - 1]) / 2
        self.centre = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
        self.zoom = 0.97 * min(box["width"] / width, box["height"] / height)

    def at(self, point):
        return self.centre + (point - self.middle) * self.zoom

    def click(self, point):
        self.mouse.click(*self.at(point))

    def drag(self, start, end, meanwhile=lambda: None):
        self.mouse.move(*self.at(start))
        self.mouse.down()
        meanwhile()
        self.mouse.move(*self.at(end), steps=2)
        self.mouse.up()


def enter(page, **fields):
    for name, text in fields.items():
        page.locator(f'[name="{name}"]').fill(text)
    page.keyboard.press("Enter")


def keys(page, *pressed):
    for key in pressed:
        page.keyboard.press(key)
