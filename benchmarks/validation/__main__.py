"""Write docs/validation.md from the checks in this folder."""

import importlib
import json
from pathlib import Path

TOPICS = ["excess_layer", "pool_boiling", "mixtures", "flow_boiling"]
PAGE = Path(__file__).resolve().parents[2] / "docs" / "validation.md"
COVERAGE = Path(__file__).resolve().parents[1] / "campaign_coverage.json"
CAMPAIGNS = """\
`python -m benchmarks.campaign_coverage` simulates {:,} whole campaigns with a known truth: runs of
jars that differ in gain, growing scatter, a blank, cuvettes that disagree, raw counts, a logged
quench, six days a mixture, and thick layers. The aim is 93 to 97 %; chance alone moves each by
about 0.7.
"""
INTRODUCTION = """\
# Validation

Each published value beside the one that fluorox computes, and the misprints found in the sources.
`python -m benchmarks.validation` writes this page. [Performance](performance.md) has the accuracy
on labelled images and simulations.
"""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def coverage():
    """From the file that the benchmark writes, as it takes minutes."""
    found = json.loads(COVERAGE.read_text(encoding="utf-8"))
    held = [
        (name, f"{100 * share:.1f}", f"{100 * found['50'][name]:.1f}")
        for name, share in found["95"].items()
    ]
    alarms = [(name, "5", f"{100 * share:.1f}") for name, share in found["false outliers"].items()]
    return [
        "## Do the intervals hold?\n",
        CAMPAIGNS.format(found["campaigns"]),
        table(["quantity", "truth in the 95 % interval, %", "in the 50 % interval, %"], held),
        table(["sound readings", "stated % with a false outlier", "found, %"], alarms),
    ]


def page():
    parts = [INTRODUCTION]
    for name in TOPICS:
        topic = importlib.import_module(f"benchmarks.validation.{name}")
        parts += [
            f"## {topic.TITLE}\n",
            table(["what", "published", "fluorox", "note"], topic.checks()),
        ]
        if topic.MISPRINTS:
            parts += ["Misprints:\n", table(["where", "printed", "right"], topic.MISPRINTS)]
    return "\n".join([*parts, *coverage()])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
    print(f"Wrote {PAGE}")
