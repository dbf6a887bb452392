"""Write docs/validation.md: page.md, filled in from the checks in this folder."""

import json
from pathlib import Path

from benchmarks.validation import excess_layer, flow_boiling, mixtures, pool_boiling

TOPICS = [excess_layer, pool_boiling, mixtures, flow_boiling]
HERE = Path(__file__).resolve().parent
PAGE = HERE.parents[1] / "docs" / "validation.md"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def comparisons():
    checks = {topic.TITLE: list(topic.checks()) for topic in TOPICS}

    def of_kind(kind, heading, titles=checks):
        rows = [check[:4] for title in titles for check in checks[title] if check.kind == kind]
        return table(["what", heading, "fluorox", "note"], rows)

    printed = [f"### {title}\n\n{of_kind('printed', 'printed', [title])}" for title in checks]
    return {
        "printed": "\n\n".join(printed),
        "derived": of_kind("derived", "derived"),
        "circular": of_kind("circular", "printed"),
        "independent": of_kind("independent", "theirs"),
    }


def coverage():
    """From the file that the benchmark writes, as it takes minutes."""
    found = json.loads((HERE.parent / "campaign_coverage.json").read_text(encoding="utf-8"))
    held = [
        (name, f"{100 * share:.1f}", f"{100 * found['50'][name]:.1f}")
        for name, share in found["95"].items()
    ]
    alarms = [(name, "5", f"{100 * share:.1f}") for name, share in found["false outliers"].items()]
    return {
        "campaigns": found["campaigns"],
        "held": table(["quantity", "truth in the 95 % interval, %", "in the 50 % one, %"], held),
        "alarms": table(["sound readings", "stated % with a false outlier", "found, %"], alarms),
    }


def page():
    rows = [row for topic in TOPICS for row in topic.DISCREPANCIES]
    discrepancies = table(["where", "our copy reads", "fluorox takes"], rows)
    template = (HERE / "page.md").read_text(encoding="utf-8")
    return template.format(**comparisons(), **coverage(), discrepancies=discrepancies)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
    print(f"Wrote {PAGE}")
