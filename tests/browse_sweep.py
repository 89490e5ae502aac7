"""Print what a sweep's report shows in a browser: each section's marks and tables, and any problems."""

import json
import sys
from pathlib import Path

from browser import open_report

SECTIONS = """() => Object.fromEntries([...document.querySelectorAll("section")].map((section) => [
    section.querySelector("h2").textContent,
    {
        rows: [...section.querySelectorAll("tr")]
            .map((row) => [...row.cells].map((cell) => cell.textContent)),
        ...Object.fromEntries([...section.querySelectorAll("figure")].map((figure) => [
            figure.querySelector("figcaption").firstChild.textContent,
            [...figure.querySelectorAll("circle, rect")].map((mark) => ({
                title: mark.textContent, x: mark.getBBox().x, y: mark.getBBox().y,
                fill: mark.getAttribute("fill"),
            })),
        ])),
    },
]))"""

if __name__ == "__main__":
    with open_report(Path(sys.argv[1]), 1280, 900) as (page, problems):
        print(json.dumps({"sections": page.evaluate(SECTIONS), "problems": problems}))
