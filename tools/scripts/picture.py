"""Save the top of a report as a PNG: its metrics, and its plots down to the room temperature."""

import argparse
import sys
from pathlib import Path

from browser import open_report

WIDTH = 1280
TOP_AND_BOTTOM = """() => {
    const last = document.querySelector("#rooms") ?? document.querySelector("#error");
    return [document.querySelector("nav").offsetTop, last.offsetTop + last.offsetHeight + 12];
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    if not arguments.report.is_file():
        parser.error(f"there is no report {arguments.report}")
    with open_report(arguments.report, WIDTH, 900) as (page, problems):
        if problems:
            sys.exit("\n".join(problems))
        top, bottom = page.evaluate(TOP_AND_BOTTOM)
        page.screenshot(
            path=arguments.picture,
            full_page=True,
            clip={"x": 0, "y": top, "width": WIDTH, "height": bottom - top},
        )
    print(f"Wrote {arguments.picture}")


if __name__ == "__main__":
    main()
