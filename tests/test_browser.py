"""The built book in a real browser, with nothing to be had from outside."""

import shutil
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

PAGES = Path(__file__).parents[1] / "_build" / "html" / "book"
CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
@pytest.mark.skipif(not PAGES.is_dir(), reason="needs the built book: run 'make book'")
@pytest.mark.parametrize("name", ["firms", "regulation", "beyond-tuep"])
def test_mathematics_renders_a_slider_moves_and_the_notebook_downloads(name):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page, requests = browser.new_context(offline=True).new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((PAGES / f"{name}.html").as_uri())
        page.wait_for_selector("div.math mjx-container")
        assert page.locator("mjx-merror").count() == 0

        shown = page.locator(".ppplib-slider img:visible")
        before = shown.screenshot()
        page.locator(".ppplib-slider input").press("ArrowRight")
        assert shown.screenshot() != before

        link = page.locator("a[href$='.ipynb']").first.evaluate("link => link.href")
        assert Path(url2pathname(urlsplit(link).path)).is_file()
        assert requests and all(url.startswith(("file:", "data:")) for url in requests)
