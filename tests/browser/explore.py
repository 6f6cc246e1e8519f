"""Gestures on the linked charts, in the app or in a report."""

import re
from urllib.parse import parse_qsl, urlparse

from playwright.sync_api import expect


def chart(page, kind):
    return page.locator(f"[data-chart={kind}][data-drawn]")


def parameters(page):
    return dict(parse_qsl(urlparse(page.url).query))


def find_option(page, kind="scatter", row=0.5):
    """Sweep the pointer until it is on an option: its pixel, its number and its values."""
    chart(page, kind).scroll_into_view_if_needed()
    box, tip = chart(page, kind).bounding_box(), page.locator(".tpa-tip")
    for down in (row, row - 0.1, row + 0.1, row - 0.2, row + 0.2):
        for across in range(110, int(box["width"]) - 40, 25):
            x, y = box["x"] + across, box["y"] + box["height"] * down
            page.mouse.move(x, y)
            if tip.is_visible() and (named := re.match(r"Option (\d+)", tip.inner_text())):
                values = re.findall(r": (-?[\d,.]+)$", tip.inner_text(), re.MULTILINE)
                return (x, y), int(named[1]), [float(v.replace(",", "")) for v in values]
    raise AssertionError("no option was found on the chart")


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def type_limit(page, name, value):
    """`name` as in the URL: min1, max2…"""
    box = page.locator(f".st-key-explore_{name} input")
    box.fill(str(value))
    box.press("Enter")


def expect_remaining(page, count, total):
    expect(page.get_by_role("heading", name=f"{count} of {total} options remain")).to_be_visible()
    expect(chart(page, "scatter")).to_have_attribute("data-drawn", str(count))
    expect(chart(page, "parallel")).to_have_attribute("data-drawn", str(count))


def expect_selected(page, name):
    card = page.locator(".st-key-explore_option")
    expect(card.get_by_role("heading", name=name, exact=True)).to_be_visible()
    return card


def pin(app, name):
    app.settle()
    app.page.get_by_placeholder("Name it (optional)").fill(name)
    app.button("Pin", app.page.locator(".st-key-explore_option")).click()
    expect_selected(app.page, name)
