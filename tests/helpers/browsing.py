"""Fixtures that open pages in headless Chromium."""

import os
import re
import shutil
from pathlib import Path

import pytest

AWKWARD = ["<b>", "</script>", "$x$", "=1+1"]
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running, so it must not outlast the module."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("install Chromium, and put it on PATH, to test pages in a browser")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser, tmp_path, request):
    """`open_page(path or html, width)` gives a Playwright page.

    The test fails if a page logs an error, asks for anything, is wider than the screen, or has text
    that runs out of its figure. Screenshots are kept in the folder that CHAINSIM_SCREENSHOTS names.
    """
    context = browser.new_context(offline=True)
    faults = []

    def visit(source, width=1100):
        name = re.sub(r"\W+", "-", f"{request.node.name}-{len(context.pages)}")
        if isinstance(source, str):
            (tmp_path / f"{name}.html").write_text(source, "utf-8")
            source = tmp_path / f"{name}.html"
        address, page = source.absolute().as_uri(), context.new_page()
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda asked: asked.url != address and faults.append(asked.url))
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(address)
        if folder := os.environ.get("CHAINSIM_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CLIPPED_TEXT) == []
        return page

    yield visit
    context.close()
    assert faults == []


CLIPPED_TEXT = """[...document.querySelectorAll("svg text")].filter(text => {
    const inner = text.getBoundingClientRect(), outer = text.closest("svg").getBoundingClientRect();
    return inner.left < outer.left - 2 || inner.right > outer.right + 2
        || inner.top < outer.top - 2 || inner.bottom > outer.bottom + 2;
}).map(text => text.textContent)"""
