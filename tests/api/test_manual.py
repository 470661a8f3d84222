"""The manual as it ships."""

import re
from urllib.parse import unquote

import manual
import reference

from geostatistics.core.report.references import REFERENCES
from support import ROOT

HTML = manual.DOCS / "html"
_CITED = re.compile(r"([A-ZÀ-Ý][\w-]+)(?:'s)?(?: et al\.)? \(?((?:19|20)\d\d)[a-z]?[);,]")


def test_the_html_is_up_to_date():
    """If not, run `make manual`."""
    shipped = {p.relative_to(HTML).as_posix(): p.read_text("utf-8") for p in HTML.rglob("*.*")}
    made = manual.files()
    assert [name for name in {*shipped, *made} if shipped.get(name) != made.get(name)] == []


def test_every_link_and_picture_leads_somewhere_in_the_zip():
    broken, used = [], set()
    for page in HTML.rglob("*.html"):
        for link in re.findall(r'(?:href|src)="([^"]+)"', page.read_text("utf-8")):
            name, _, anchor = unquote(link).partition("#")
            target = (page.parent / name).resolve() if name else page
            used.add(target)
            if not target.is_file() or anchor and f'id="{anchor}"' not in target.read_text("utf-8"):
                broken.append((page.name, link))
    assert broken == []
    assert {path for path in used if HTML not in path.parents} == set(manual.DOCS.glob("images/*"))
    assert [page.name for page in HTML.glob("*.html") if page not in used] == []


def test_every_setting_has_help():
    assert [(t.id, s.name) for t in reference.TOOLS for s in t.settings if not s.help] == []


def test_every_citation_is_in_the_bibliography():
    entries = re.split(r"\n- ", (manual.DOCS / "bibliography.md").read_text("utf-8"))
    sources = [*manual.DOCS.rglob("*.md"), ROOT / "README.md", *(ROOT / "core").rglob("*.py")]
    texts = [path.read_text("utf-8") for path in sources if path.stem != "bibliography"]
    cited = {pair for text in texts for pair in _CITED.findall(" ".join(text.split()))}
    cited |= {
        re.match(r"(\w+).*?\W((?:19|20)\d\d)\W", text).groups() for text in REFERENCES.values()
    }
    assert len(cited) > 40
    assert [pair for pair in cited if not any(all(p in e for p in pair) for e in entries)] == []
