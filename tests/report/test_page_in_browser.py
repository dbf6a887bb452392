from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from fluorox.report import plot, write_study
from fluorox.report.plotting import figure_bytes
from tests.browser import CHROMIUM

NAME = "<script>$x_{"


def renamed(study):
    readings = study.calibration.readings
    readings = replace(readings, run=np.full(readings.run.size, NAME + "$"))
    calibration = replace(study.calibration, readings=readings)
    return replace(study, title=NAME, note=NAME, warnings=(NAME,), calibration=calibration)


def test_a_figure_shows_a_name_as_typed(demo_study):
    figure = plot(renamed(demo_study).calibration)
    assert "run &lt;script&gt;$x_{$" in figure_bytes(figure, "a.svg").decode()


def test_a_notebook_shows_a_name_as_typed(demo_study):
    assert "<script>" not in renamed(demo_study)._repr_html_()


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_the_report_is_quiet_offline_and_fits_a_phone_and_paper(demo_study, tmp_path):
    address = write_study(renamed(demo_study), tmp_path).as_uri()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        requests, messages = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: messages.append(message.text))
        page.on("pageerror", lambda error: messages.append(str(error)))
        page.goto(address)

        assert messages == []
        assert [url for url in requests if not url.startswith("data:")] == [address]
        assert (page.title(), page.inner_text("h1"), page.locator("script").count()) == (
            NAME,
            NAME,
            0,
        )
        assert page.locator("h2").first.inner_text() == "Result"
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        for media, width in (("screen", 360), ("print", 670)):  # A4 less its margins
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
