"""The manual as `make docs` builds it, in a real browser that is given no network."""

import subprocess
import sys

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.lengthy


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("myst_parser", reason="the extra `docs` is not installed")
    folder = tmp_path_factory.mktemp("site")
    options = ["--quiet", "--fail-on-warning", "--conf-dir", ROOT / "docs/site"]
    subprocess.run([sys.executable, "-m", "sphinx", *options, ROOT, folder], check=True)
    return folder


@pytest.mark.parametrize("width", [1366, 375])
def test_every_page_loads_offline_and_fits(page, site, width):
    page.set_viewport_size({"width": width, "height": 800})
    for name in ("README", *(f"docs/{path.stem}" for path in (ROOT / "docs").glob("*.md"))):
        page.goto((site / f"{name}.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width, name
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), name


def test_equations_are_drawn_and_search_finds_a_page(page, site):
    page.goto((site / "docs/concepts.html").as_uri())
    assert page.locator("math[display=block]").count() >= 5
    assert not set("$\\") & set(page.inner_text("article"))
    page.get_by_placeholder("Search").fill("semimeasure")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="Concepts").first.wait_for()
