"""The sidebar is made from the links in index.md, so the pages stay plain Markdown.

Each heading there is a part. A page that no part links to is a warning, and so fails the build.
"""

import re

from sphinx.application import Sphinx

_ENTRY = re.compile(r"^\| \[(.+?)\]\(([\w/-]+)\.md\)", re.M)


def toctree(entries: list[str], **options: str) -> str:
    settings = [f":{name}: {value}".rstrip() for name, value in options.items()]
    return "\n".join(["", "", "```{toctree}", *settings, "", *entries, "```", ""])


def _add_parts(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    introduction, *parts = source[0].split("\n## ")
    for part in parts:
        if entries := [f"{title} <{name}>" for title, name in _ENTRY.findall(part)]:
            introduction += toctree(entries, hidden="", caption=part.partition("\n")[0])
    source[0] = "\n## ".join([introduction, *parts])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_parts)
