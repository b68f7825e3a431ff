"""The manual keeps up with the code, and its links lead somewhere."""

import re
from collections import Counter
from urllib.parse import unquote

from harness import ROOT

DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "firmware/README.md", *DOCS]


def prose(page):
    """The page without its blocks of code."""
    return re.sub(r"^ *```.*?^ *```$", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """The anchors that GitHub gives the page's headings."""
    seen, found = Counter(), set()
    for heading in re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE):
        text = re.sub(r"\]\([^)]*\)", "", heading)
        name = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
        found.add(f"{name}-{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return found


def relative_links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [unquote(target) for target in targets if not re.match(r"[a-z]+:", target)]


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def troubleshooting_rows():
    """The other cells of each row of docs/troubleshooting.md that begins with a name."""
    page = (ROOT / "docs/troubleshooting.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| (.+) \|$", page, re.MULTILINE)
    return {name: cells.split(" | ") for name, cells in rows}


def test_every_relative_link_and_anchor_resolves():
    links = [(page, link) for page in PAGES for link in relative_links(page)]
    assert links
    broken = [f"{page.name}: {link}" for page, link in links if not resolves(page, link)]
    assert not broken, "\n".join(broken)


def test_the_readme_links_every_page():
    linked = {ROOT / link.partition("#")[0] for link in relative_links(ROOT / "README.md")}
    assert [page.name for page in DOCS if page not in linked] == []


def test_the_files_that_contributors_are_sent_to_exist():
    folders = "cmake|config|docs|launch|msg|scripts|src|tests"
    names = re.findall(rf"`((?:{folders})/[\w./-]+)`", prose(ROOT / "CONTRIBUTING.md"))
    assert names
    assert [name for name in names if not (ROOT / name).exists()] == []


def test_every_reason_has_a_row_with_its_words_a_cause_and_a_fix():
    source = (ROOT / "src/pilot/src/status.rs").read_text()
    variants = source.split("    Reason {\n")[1].split("\n    }\n")[0]
    reasons = re.findall(r'= "(\w+)": "(.+)",$', variants, re.MULTILINE)
    assert len(reasons) == variants.count(' = "') > 0
    rows = troubleshooting_rows()
    assert [name for name, _ in reasons if name not in rows] == []
    for name, sentence in reasons:
        says, _cause, _fix = rows[name]
        assert sentence.startswith(says), f"`{name}` now says: {sentence}"


def test_every_other_outcome_has_a_row():
    source = (ROOT / "src/record/src/score/ending.rs").read_text()
    names = source.split("impl Ending {\n")[1].split("\n}\n")[0]
    outcomes = set(re.findall(r'=> "(\w+)"', names))
    assert "completed" in outcomes
    assert outcomes - troubleshooting_rows().keys() == set()
