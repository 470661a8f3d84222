"""Writes docs/reference.md, and the manual as HTML in docs/html, which ships in the ZIP."""

import posixpath
import re
import shutil
from html import escape

import reference
from markdown_it import MarkdownIt
from source import ROOT

DOCS = ROOT / "docs"
#: Where Help leads in the Workbench: from a job, or from one of its steps, perhaps in one language.
WORKBENCH = {
    "start": "workbench.html",
    "map": "tutorial.html",
    "map.covariates": "covariates.html",
    "map.look": "tutorial.html#3-look",
    "map.print": "tutorial.html#4-print",
    "variogram": "variogram.html",
    "variogram.variogram": "variogram.html#2-variogram",
    "variogram.checks": "variogram.html#3-checks",
    "variogram.accuracy": "variogram.html#4-accuracy",
    "sampling": "farm.html#1-plan-the-samples",
    "sampling.lab": "farm.html#2-map-the-laboratorys-results",
    "harvest": "farm.html#3-clean-the-harvests-log",
    "years": "farm.html#4-find-what-is-stable",
    "zones": "farm.html#5-draw-zones",
    "dose": "farm.html#6-work-out-the-rates",
    "site": "how-to/site.html",
    "volume": "how-to/lake.html#the-volume",
    "paper": "how-to/paper.html",
    "map.pt_BR": "tutorial.pt_BR.html",
    "variogram.pt_BR": "tutorial.pt_BR.html#estudar-o-variograma",
}
#: The page that shows each tool at work, where that is not the first tutorial.
_GUIDES = {
    "how-to/rainfall.md": ("cokrige", "recommend"),
    "how-to/limit.md": ("probability", "simulate"),
    "surveys.md": ("mapseries", "mapclasses"),
    "presenting.md": ("classify", "mapbook", "exportmaps"),
    "how-to/paper.md": ("study",),
    "totals.md": ("total", "trends"),
    "tables.md": ("importtable",),
    "farm.md": ("samplingplan", "joinlab", "cleanyield", "stability", "zones", "prescription"),
}
_STYLE = """body { font: 16px/1.55 system-ui, sans-serif; color: #1d2730;
  max-width: 58em; margin: auto; padding: 1em; }
nav { border-bottom: 1px solid #d5dce2; padding-bottom: .6em; } nav a { margin-right: 1.2em; }
h1, h2, h3, a { color: #24506e; } img { max-width: 100%; border: 1px solid #d5dce2; }
table { border-collapse: collapse; font-size: .92em; margin: 1em 0; }
th, td { border: 1px solid #d5dce2; padding: .3em .6em; text-align: left; vertical-align: top; }
th, pre { background: #eef2f5; } pre { padding: .7em; overflow-x: auto; }
"""
_PAGE = """<!DOCTYPE html>
<html lang="{language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>{title} · Geostatistics for QGIS</title>
<link rel="stylesheet" href="{top}style.css">
<nav><a href="{top}index.html">Manual</a><a href="{top}glossary.html">Glossary</a>\
<a href="{top}reference.html">Every setting</a></nav>
{body}</html>
"""
_FORWARD = """<!DOCTYPE html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url=../{target}">
<title>Geostatistics for QGIS</title>
<a href="../{target}">Manual</a>
"""
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


def to_html(name, text):
    """Headings get the anchors that GitHub gives them, so one link serves both forms."""
    tokens = _MARKDOWN.parse(text)
    for opening, inside in zip(tokens, tokens[1:]):
        if opening.type == "heading_open":
            opening.attrSet("id", re.sub(r"[^\w -]", "", inside.content.lower()).replace(" ", "-"))
    for part in (part for token in tokens for part in token.children or ()):
        if part.type == "link_open":
            part.attrSet("href", re.sub(r"\.md(#|$)", r".html\1", part.attrs["href"]))
        elif part.type == "image":
            part.attrSet("src", "../" + part.attrs["src"])
    return _PAGE.format(
        language="pt-BR" if ".pt_BR" in name else "en",
        title=escape(tokens[1].content),
        top="../" * name.count("/"),
        body=_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}),
    )


def tool_page(tool):
    guide = next((page for page, tools in _GUIDES.items() if tool.id in tools), "tutorial.md")
    title = (DOCS / guide).read_text("utf-8").partition("\n")[0].lstrip("# ")
    lead = f"`geostat:{tool.id}`. See also [{title}](../{guide})."
    return f"# {tool.title}\n\n{lead}\n\n{reference.section(tool)}\n"


def files():
    """The text of each, by its path in docs/html."""
    texts = {
        path.relative_to(DOCS).as_posix(): path.read_text("utf-8") for path in DOCS.rglob("*.md")
    }
    texts.update({f"tools/{tool.id}.md": tool_page(tool) for tool in reference.TOOLS})
    pages = {
        posixpath.splitext(name)[0] + ".html": to_html(name, text) for name, text in texts.items()
    }
    forwards = {
        f"workbench/{name}.html": _FORWARD.format(target=to) for name, to in WORKBENCH.items()
    }
    return {**pages, **forwards, "style.css": _STYLE}


if __name__ == "__main__":
    (DOCS / "reference.md").write_bytes(reference.page().encode())
    shutil.rmtree(DOCS / "html", ignore_errors=True)
    for name, text in files().items():
        (DOCS / "html" / name).parent.mkdir(parents=True, exist_ok=True)
        (DOCS / "html" / name).write_bytes(text.encode())
