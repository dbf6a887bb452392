import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

from fluorox.study import Session, init_campaign
from fluorox.workbench.study.form import STEPS


def test_the_shown_commands_make_the_same_log(client, folder, repeat, cli):
    log = {"log": "jars 1.h5"}
    fluids = {"refrigerant": "R134a", "lubricant": "DE589", "jar_volume_mL": "50"}
    jar = {"temperature": "24,45", "temperature_unit": "°C", "refrigerant_mass_g": "55"}
    clicks = [("new", fluids | {"title": "it's $HOME", "offset": True})]
    clicks += [("check", {"zero": "0", "reference": "100"})]
    clicks += [
        (
            "add",
            jar | {"lubricant_mass_g": str(grams), "intensity": f"{grams * 2.4:g}", "note": "-x"},
        )
        for grams in (0.5, 1, 2)
    ]
    clicks += [("strike", {"entry": 3, "reason": "a bubble"}), ("restore", {"entry": 3})]
    lines = [client.write(f"bench/{verb}", **log, **form)["command"] for verb, form in clicks]
    (folder / "jars 1.h5").rename("clicked.h5")
    for line in lines:
        repeat(line)

    def readings(name):
        return [row | {"time": ""} for row in cli.json("session", "show", name)["readings"]]

    assert readings("clicked.h5") == readings("jars 1.h5")
    assert [(row["temperature_K"], row["lubricant_mass_kg"]) for row in readings("clicked.h5")] == [
        (297.6, 0.0005),
        (297.6, 0.001),
        (297.6, 0.002),
    ]


def test_the_page_and_a_program_share_a_log(client, folder):
    client.write("bench/new", log="dye", model="line")

    def enter(n):
        if n % 2:
            client.write("bench/add", log="dye.h5", concentration=n, intensity=2 * n)
        else:
            Session(folder / "dye.h5").add(concentration=n, intensity=2 * n)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(enter, range(1, 13)))
    entries = client.read("bench/show", log="dye.h5")["entries"]
    assert sorted(row["concentration"] for row in entries) == list(range(1, 13))
    assert [row["entry"] for row in entries] == list(range(1, 13))


def test_neither_a_new_log_nor_finishing_replaces_a_file_unasked(client, folder):
    log = client.write("bench/sample")["log"]
    assert "never overwritten" in client.refused("bench/new", log=log)
    (folder / "synthetic-jars.json").write_text("{}")
    assert "synthetic-jars.json" in client.write("bench/finish", log=log)["exists"]
    assert (folder / "synthetic-jars.json").read_text() == "{}"


@pytest.mark.parametrize("step", [step for step in STEPS if step.needed], ids=lambda s: s.table)
def test_every_column_and_unit_on_offer_can_be_chosen(client, folder, step):
    (folder / "t.csv").write_text("Spalte A,Spalte B\n0.25,1\n0.5,2\n0.75,3\n")
    (folder / "campaign.toml").write_text(f'[{step.table}]\nfile = "t.csv"\n')
    named = {"campaign": "campaign.toml", "table": step.table}

    def quantities(opened):
        (read,) = (one["read"] for one in opened["steps"] if one["table"] == step.table)
        return {quantity["name"]: quantity for quantity in read["quantities"]}

    for name, offered in quantities(client.read("study/open", campaign="campaign.toml")).items():
        unit = offered["units"][-1] if offered["units"] else ""
        mended = quantities(client.write("study/mend", **named, quantity=name, number=2, unit=unit))
        # A value may well be out of range, but its column must have been found.
        assert (mended[name]["chosen"], mended[name]["number"]) == (True, 2), name
        client.write("study/mend", **named, quantity=name)
    assert "columns" not in tomllib.loads((folder / "campaign.toml").read_text())[step.table]


def test_editing_keeps_a_campaigns_comments_and_other_keys(client, folder):
    path = init_campaign(folder, "nistir7051")
    before = path.read_text(encoding="utf-8")
    client.write("study/change", campaign="campaign.toml", key="optics.gap_mm", value="1,75")
    client.write("study/leave_out", campaign="campaign.toml", table="boiling")
    after, expected = path.read_text(encoding="utf-8"), tomllib.loads(before)
    expected["optics"]["gap_mm"] = 1.75
    del expected["boiling"]
    assert tomllib.loads(after) == expected
    assert all(line in after for line in before.splitlines() if line.startswith("#"))


def test_a_choice_that_the_file_has_outgrown_can_be_forgotten(client, folder):
    (folder / "t.csv").write_text("mass_fraction,intensity,temperature_K\n0.01,1,300\n")
    text = '[calibration]\nfile = "t.csv"\ncolumns = { decimal = "neither" }\n'
    (folder / "campaign.toml").write_text(text)
    assert client.read("study/open", campaign="campaign.toml")["steps"][1]["read"]["chosen"]
    opened = client.write("study/forget", campaign="campaign.toml", table="calibration")
    assert opened["steps"][1]["read"]["rows"] == 1
    lacks = client.refused("study/run", campaign="campaign.toml")
    assert "the refrigerant, the lubricant, the gap, the readings" in lacks
