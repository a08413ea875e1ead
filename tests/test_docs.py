"""The docs' links and pictures exist, and the owner's pages use only what the UI shows."""

import re

from .languages.files import TEXTS
from harness.instance import ROOT

DOCS = ROOT / "docs"
PAGES = {page: page.read_text() for page in (ROOT / "README.md", *DOCS.rglob("*.md"))}
# These two are about the project, and not about an owner's job.
OWNER_PAGES = set(DOCS.glob("*.md")) - {DOCS / "performance.md", DOCS / "languages.md"}


def links():
    """Yield each page with the file and the anchor of each of its links and pictures."""
    for page, text in PAGES.items():
        for target in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', text):
            file, _, anchor = target.partition("#")
            yield page, (page.parent / file).resolve() if file else page, anchor


def anchors_of(text):
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_and_pictures_lead_somewhere():
    broken = [
        (page.name, file.name, anchor)
        for page, file, anchor in links()
        if not file.exists() or (anchor and anchor not in anchors_of(PAGES[file]))
    ]
    assert broken == []


def test_every_page_and_picture_is_linked():
    linked = {file for page, file, _ in links() if file != page}
    assert {path for path in DOCS.rglob("*") if path.is_file()} - linked == set()


def test_pages_for_owners_have_no_yaml_and_no_keys():
    fields = (re.search(r"\.(?:data|fields)\.(\w+_\w+)", key) for key in TEXTS["en"])
    keys = {field[1] for field in fields if field}
    assert {"keep_locked", "opens_at"} <= keys
    found = {page.name: keys & set(re.findall(r"\w+", PAGES[page])) for page in OWNER_PAGES}
    assert {name: used for name, used in found.items() if used} == {}
    assert [page.name for page in OWNER_PAGES if "```" in PAGES[page]] == []
