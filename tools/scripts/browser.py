"""Opens a report in headless Chromium, cut off from the network."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright


def find_chromium() -> str:
    names = [os.environ.get("IESIM_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    for name in names:
        if found := shutil.which(name):
            return found
    cure = "run `tools/scripts/install.sh browser`, or set IESIM_CHROMIUM"
    sys.exit(f"error: there is no Chromium\n  help: {cure}")


def wait_until_drawn(page: Page) -> None:
    page.wait_for_selector("body[aria-busy=false]", timeout=300_000)


@contextmanager
def open_report(report: Path, width: int, height: int) -> Iterator[tuple[Page, list[str]]]:
    """Gives the page, and a growing list of its console messages, errors and requests for other files."""
    address = report.resolve(strict=True).as_uri()
    problems: list[str] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: None if request.url == address else problems.append(request.url))
        page.goto(address)
        wait_until_drawn(page)
        yield page, problems
        browser.close()
