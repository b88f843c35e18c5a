"""Every link, figure and path in the manual leads somewhere, and every page and figure can be reached."""

import re

import pytest

from manual.pages import PAGES, ROOT, prose


def links(page):
    """The file and the anchor of each link within the project."""
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for match in re.finditer(r'\]\(([^)\s]+)\)|(?:src|href)="([^"]+)"', text):
        name, _, anchor = (match[1] or match[2]).partition("#")
        if "://" not in name:
            yield ((ROOT / page).parent / name if name else ROOT / page).resolve(), anchor


def anchors(path):
    headings = re.findall(r"^#+ +(.+)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    broken = [link for link in links(page) if not link[0].exists() or (link[1] and link[1] not in anchors(link[0]))]
    assert not broken


@pytest.mark.parametrize("page", PAGES)
def test_the_paths_that_a_page_names_exist(page):
    named = re.findall(
        r"(?<![\w/.-])(?:runs|tools|tests|examples|fortran|pywrap)/[\w/.-]*\w", (ROOT / page).read_text()
    )
    assert not [path for path in named if not (ROOT / path).exists() and not re.search(r"[A-Z]{3}", path)]


def test_every_page_and_figure_is_reached_from_the_readme():
    reached, waiting = set(), [(ROOT / "README.md").resolve()]
    while waiting:
        reached.add(path := waiting.pop())
        if path.suffix == ".md" and path.exists():
            waiting += {target for target, _ in links(path)} - reached
    assert not [path for path in (ROOT / "docs").rglob("*.*") if path.resolve() not in reached]
