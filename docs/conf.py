"""Sphinx's settings for `make docs`. The site's root is the README, whose table of pages becomes the menu."""

import re
from pathlib import Path

from pygments.lexers.c_cpp import CLexer
from sphinx.highlighting import lexers

project = html_title = "dynpy"
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "grammar/README.md"]
myst_heading_anchors = 4
highlight_language = "none"
html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False
suppress_warnings = ["misc.highlighting_failure"]
lexers["mod"] = CLexer()


def add_menu(app, name, source):
    if name == root_doc:
        for topic, links in re.findall(r"^\| ([^|]+) \| (\[.*) \|$", source[0].partition("## Manual")[2], re.MULTILINE):
            pages = "\n".join(re.findall(r"\]\(([^)#]+)\.md\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {topic}\n\n{pages}\n```\n"


def add_index(app, failure):
    if not failure:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, f"{root_doc}.html").read_bytes())


def setup(app):
    app.connect("source-read", add_menu)
    app.connect("build-finished", add_index)
