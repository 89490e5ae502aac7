"""Print, as JSON, what a report shows at first, after a zoom and a reset, and with other runs on show."""

import json
import sys
from pathlib import Path

from browser import open_report, wait_until_drawn

# `colours` counts the opaque pixels of each colour, and `picture` is a checksum of all pixels.
LOOK = """() => {
    const texts = (parent, selector) => [...parent.querySelectorAll(selector)].map((it) => it.textContent);
    const chart = (canvas) => {
        // Reading the page's own canvas again and again would put a warning on the console.
        const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
        copy.drawImage(canvas, 0, 0);
        const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
        const counts = new Map();
        let picture = 0;
        for (let at = 0; at < data.length; at += 4) {
            picture = (picture * 31 + data[at] + data[at + 3]) | 0;
            const colour = (data[at] << 16) | (data[at + 1] << 8) | data[at + 2];
            if (data[at + 3] === 255) counts.set(colour, (counts.get(colour) ?? 0) + 1);
        }
        const colours = [...counts].map(([colour, count]) => [colour.toString(16).padStart(6, "0"), count]);
        return {
            section: canvas.closest("section").id,
            title: canvas.closest("figure").firstChild.firstChild.textContent,
            span: canvas.ariaLabel.split(", from ").at(-1),
            colours: Object.fromEntries(colours),
            picture,
        };
    };
    const table = (node) => [
        node.closest("figure")?.firstChild.firstChild.textContent ?? node.caption?.textContent
            ?? node.closest("section").id,
        [...node.rows].map((row) => texts(row, "th, td")),
    ];
    return {
        charts: [...document.querySelectorAll("canvas")].map(chart),
        tables: Object.fromEntries([...document.querySelectorAll("table")].filter(
            (node) => !node.closest("#readout")).map(table)),
        runs: texts(document, "#runs button"),
        choices: texts(document, "option"),
        warnings: texts(document, ".warning"),
        facts: texts(document, "#facts")[0],
        tags: [...new Set([...document.querySelectorAll("*")].map((node) => node.localName))],
        scripts: document.scripts.length,
        overflows: document.documentElement.scrollWidth > innerWidth,
    };
}"""
# Between a plot's edges and its time axis [px].
LEFT, RIGHT = 56, 20


def point_at(page, plot, share):
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    page.mouse.move(box["x"] + LEFT + share * (box["width"] - LEFT - RIGHT), box["y"] + box["height"] / 2)


def look(page):
    wait_until_drawn(page)
    return page.evaluate(LOOK)


def readouts(page, share):
    """Of the first plot in some sections: the instant, then each line's name and value."""
    found = {}
    for section in ("grid", "stores", "inputs"):
        for plot in page.locator(f"#{section} .plot").all()[:1]:
            point_at(page, plot, share)
            found[section] = [
                text.strip() for text in page.locator("#readout :is(b, td)").all_text_contents()
            ]
    return found


def browse(report):
    with open_report(report, 1280, 800) as (page, problems):
        seen = look(page) | {"at_three_quarters": readouts(page, 0.75)}
        plot = page.locator("#grid .plot, #error .plot, #island .plot").last
        point_at(page, plot, 0.25)
        page.mouse.down()
        point_at(page, plot, 0.5)
        page.mouse.up()
        seen["zoomed"] = look(page)
        page.get_by_text("Whole run", exact=True).click()
        seen["reset"] = look(page)
        if page.locator("#sets").is_visible():
            page.select_option("#sets", index=len(seen["choices"]) - 1)
            seen["all"] = look(page)
        page.locator("#runs button").first.click()
        seen["without_first"] = look(page)
        return seen | {"problems": problems}


if __name__ == "__main__":
    print(json.dumps(browse(Path(sys.argv[1]))))
