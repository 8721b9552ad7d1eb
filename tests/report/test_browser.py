import base64
import io
import re

import numpy as np
from PIL import Image
from report_parts import HOSTILE


def test_the_part_turns_and_zooms_offline_and_the_page_prints(drawn, browser):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
    from selenium.webdriver.support.ui import Select, WebDriverWait

    def find(selector):
        return browser.find_element("css selector", selector)

    def after(action):
        """The canvas, once it has been drawn again: how much of it is the part, and how much is red."""
        action()
        WebDriverWait(browser, 60).until(lambda _: find("#part").get_attribute("data-drawn"))
        address = browser.execute_async_script(
            "requestAnimationFrame(() => arguments[0](document.querySelector('canvas').toDataURL()))"
        )
        image = np.asarray(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))), float)[..., :3]
        return (image.min(axis=2) < 250).mean(), ((image[..., 0] > 100) & (image[..., 1] < 0.2 * image[..., 0])).mean()

    def hidden():
        return ["hidden" in pin.get_attribute("class") for pin in browser.find_elements("css selector", ".pin")]

    covered, red = after(lambda: browser.get((drawn.folder / "report.html").as_uri()))
    assert find("h1").text == HOSTILE
    assert 0.1 < covered < 0.6 and red > 0 and hidden() == [False, True]

    canvas = find("canvas")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)
    half_turn = ActionChains(browser).drag_and_drop_by_offset(canvas, 470, 0)
    assert after(half_turn.perform)[1] == 0 and hidden() == [True, False]
    zoom = ActionChains(browser).scroll_from_origin(ScrollOrigin.from_element(canvas), 0, -300)
    assert after(zoom.perform)[0] > 1.5 * covered
    assert after(find(".controls span button").click)[1] > 5 * red
    after(lambda: Select(find("select")).select_by_visible_text("Damage by manson-coffin"))
    assert find(".legend strong").text == "Damage, per pass"

    assert browser.execute_script("return [...document.images].every((image) => image.naturalWidth > 0)")
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    assert base64.b64decode(browser.print_page()).count(b"/Subtype /Image") >= 4


def test_the_first_page_fits_one_sheet_and_the_appendix_prints_on_request(drawn, browser):
    def pages():
        return len(re.findall(rb"/Type /Page\b", base64.b64decode(browser.print_page())))

    browser.get((drawn.folder / "report.html").as_uri())
    without = pages()
    browser.execute_script("document.querySelector('#print-appendix').click()")
    assert without <= 6 and pages() > without
    browser.execute_script("document.body.replaceChildren(document.querySelector('#first-page'))")
    assert pages() == 1
