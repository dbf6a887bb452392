import shlex
import shutil
import threading

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from fluorox.study import example_folder
from fluorox.workbench.server import Server
from tests.browser import CHROMIUM

PATIENCE_MS = 150_000  # the first detection compiles


class Client(httpx.Client):
    """Asks a workbench what its page would."""

    def __init__(self, url):
        self.origin, _, self.token = url.partition("/?token=")
        super().__init__(base_url=f"{self.origin}/{self.token}/api", trust_env=False, timeout=200)

    def read(self, action, **query):
        return self._reply(self.get(action, params=query))

    def write(self, action, **form):
        return self._reply(self.post(action, json=form))

    def refused(self, action, status=400, **form):
        response = self.post(action, json=form)
        assert response.status_code == status, response.text
        return response.json()["error"]["text"]

    def _reply(self, response):
        assert response.status_code == 200, response.text
        return response.json()


@pytest.fixture
def folder(tmp_path, cli, monkeypatch):
    """The open folder, in which `cli` runs too. Its parent is outside."""
    (tmp_path / "lab").mkdir()
    monkeypatch.chdir(tmp_path / "lab")
    return tmp_path / "lab"


@pytest.fixture
def film(folder):
    shutil.copy(example_folder("samples") / "boiling_film.tif", folder / "film.tif")
    return "film.tif"


@pytest.fixture
def server(folder):
    with Server(folder) as running:
        thread = threading.Thread(target=running.run, kwargs={"warm_up": False}, daemon=True)
        thread.start()
        with Client(running.url) as probe:
            probe.read("files/list")
        yield running
        running.stop()
        thread.join()


@pytest.fixture
def client(server):
    with Client(server.url) as own:
        yield own


@pytest.fixture
def repeat(cli):
    """Runs a command that the workbench showed."""
    return lambda line: cli.json(*(word.strip('"') for word in shlex.split(line)[1:]))


@pytest.fixture
def page(server):
    """A laptop's screen. It must log no error, and ask no other host for anything."""
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        own = browser.new_page(viewport={"width": 1366, "height": 680})
        own.set_default_timeout(PATIENCE_MS)
        own.complaints, asked = [], []
        own.on("console", lambda message: own.complaints.append(message.text))
        own.on("pageerror", lambda error: own.complaints.append(error.stack))
        own.on("request", lambda request: asked.append(request.url))
        own.press_button = lambda name: own.get_by_role("button", name=name, exact=True).click()
        own.goto(server.url)
        yield own
        browser.close()
    assert own.complaints == []
    here = f"http://127.0.0.1:{server.port}/", "data:"
    assert [url for url in asked if not url.startswith(here)] == []
