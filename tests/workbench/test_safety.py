"""Who may ask, and what they can reach."""

import shlex

import psutil
import pytest

from fluorox.workbench import files
from fluorox.workbench.commands import command_line, quoted

SECRET = "mass_fraction,intensity,temperature_K\n0.123456,1,300\n"


@pytest.fixture
def outside(folder):
    (folder.parent / "secret.csv").write_text(SECRET)
    return folder.parent / "secret.csv"


def link(path, target):
    try:
        path.symlink_to(target, target_is_directory=target.is_dir())
    except OSError:
        pytest.skip("this account may not make links")


def test_it_listens_on_this_computer_alone(server):
    own = [c.laddr for c in psutil.Process().net_connections() if c.status == "LISTEN"]
    assert [address.ip for address in own if address.port == server.port] == ["127.0.0.1"]


def test_the_token_the_host_and_the_origin_are_all_needed(client, folder):
    def status(path, **headers):
        return client.get(client.origin + path, headers=headers).status_code

    inside = f"/{client.token}/api/files/list"
    assert status(inside) == status(inside, origin=client.origin) == 200
    assert status(f"/?token={client.token}") == 307
    for path in "/", "/api/files/list", "/app.js", "/?token=é", f"/{client.token[:-1]}/":
        assert status(path) == 403, path
    assert status(inside, host="rebound.example") == 403
    for origin in "null", "http://127.0.0.1:1", "https://other.example":
        assert client.post("study/new", json={}, headers={"origin": origin}).status_code == 403
    assert not any(folder.iterdir())


def test_no_name_leads_out_of_the_folder(client, folder, outside):
    link(folder / "file.csv", outside)
    link(folder / "up", folder.parent)
    for name in "../secret.csv", "a/../../secret.csv", str(outside), "file.csv", "up/secret.csv":
        for action, key in [
            ("files/download", "name"),
            ("files/view", "name"),
            ("film/open", "source"),
            ("bench/show", "log"),
            ("study/open", "campaign"),
        ]:
            assert client.get(action, params={key: name}).status_code == 403, (action, name)
    for place in "..", "up", str(folder.parent):
        sent = client.post("files/upload", params={"name": "new", "folder": place}, content="x")
        assert sent.status_code == 403
    replacing = {"name": "file.csv", "replace": True}
    assert client.post("files/upload", params=replacing, content="x").status_code == 403
    assert client.read("files/list")["tables"] == []
    assert (set(folder.parent.iterdir()), outside.read_text()) == ({folder, outside}, SECRET)


def test_no_file_in_the_folder_leads_out_of_it(client, folder, film, outside):
    (folder / "campaign.toml").write_text('[calibration]\nfile = "../secret.csv"\n')
    opened = client.read("study/open", campaign="campaign.toml")
    assert opened["steps"][1]["read"]["notices"][0]["code"] == "outside_folder"
    assert "0.123456" not in str(opened)

    link(folder / "film.tif.fluorox", folder.parent)
    client.refused("film/setup", 403, source=film, changes={"fps": "10"})
    (folder / "frames").mkdir()
    (folder.parent / "private.tif").write_bytes((folder / film).read_bytes())
    link(folder / "frames" / "1.tif", folder.parent / "private.tif")
    assert client.get("film/picture", params={"source": "frames", "frame": 0}).status_code == 403


def test_an_upload_replaces_nothing_unasked_and_has_a_limit(client, folder, monkeypatch):
    def sent(content, name="a.csv", **more):
        return client.post("files/upload", params={"name": name, **more}, content=content)

    assert [sent(text).status_code for text in ("first", "second")] == [200, 409]
    assert (folder / "a.csv").read_text() == "first"
    assert sent("third", replace=True).status_code == 200
    for name in "../a.csv", "a/b.csv", "NUL.txt", ".hidden", "a:stream", "":
        assert sent("x", name).status_code == 400, name
    monkeypatch.setattr(files, "UPLOAD_LIMIT_MB", 0.001)
    for content in b"x" * 1001, iter([b"x" * 600] * 2):  # with and without a stated length
        assert "over the limit" in sent(content, replace=True).json()["error"]["text"]
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"a.csv": "third"}


def test_a_page_in_the_folder_runs_no_script(client, folder):
    (folder / "page.html").write_text("<script>alert(1)</script>")
    policy = client.get("files/view", params={"name": "page.html"}).headers[
        "content-security-policy"
    ]
    assert policy.startswith("sandbox; default-src 'none'")


@pytest.mark.parametrize("name", ["a b.tif", "$(x); `y`.tif", "it's.tif", "é&ü|.tif", "a\nb"])
def test_a_name_stays_one_word_of_a_command(name):
    assert shlex.split(quoted(name, windows=False)) == [name]
    on_windows = quoted(name, windows=True)
    assert on_windows == (f"'{name}'" if "$" in name else f'"{name}"')
    assert command_line("bubbles", "--help") == "fluorox bubbles ./--help"


def test_a_wrong_folder_or_a_taken_port_is_explained(cli, server):
    assert "nowhere does not exist" in cli.error("workbench", "nowhere")
    assert "cannot be used" in cli.error("workbench", "--port", server.port)
