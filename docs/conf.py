"""Settings of the manual's site, which `python start.py docs` builds. It needs no network."""

import sys
from pathlib import Path

import fluorox

sys.path.insert(0, str(Path(__file__).parent))

project = "fluorox"
release = fluorox.__version__
copyright = "the fluorox developers, BSD 3-Clause licence"

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "_site.equations",
    "_site.navigation",
    "_site.pictures",
    "_site.reference",
]
exclude_patterns = ["_build", "_site"]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # which would turn the -- of a flag into a dash
highlight_language = "none"
default_role = "code"

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give each type with its unit
autodoc_preserve_defaults = True
autosummary_generate = False
numpydoc_show_class_members = False
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"fluorox {release}"
html_math_renderer = "mathml"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_search_summary = False  # a browser does not let a page on disk fetch the others
