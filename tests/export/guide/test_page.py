"""The listening guide, driven in a real browser."""

import json
import os
import shutil

import numpy as np
import pytest
import soundfile
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

from player.cli import main
from tests.builders import bars, lag, mei, noise, points, recording, write_silence
from tests.firefox import running_firefox
from tests.printed import blank_picture, zoned

pytestmark = pytest.mark.slow

HOSTILE = '</script><img src=x onerror="document.title=1">'
ESCAPED = HOSTILE.replace("<", "&lt;").replace('"', "&quot;")
EXTRA = {
    2: f'<annot startid="#m2n1">{ESCAPED}</annot><dir staff="1" tstamp="1">{ESCAPED}</dir>',
    3: '<annot startid="#m3n1">The close</annot>',
}
SOUND = noise(8, 44_100)
PIECE = mei(
    bars(1, 4, {2: 'right="rptend"'}, EXTRA),
    recording(
        '<avFile target="a.wav"/>'
        + points(*enumerate(["m1", "m2", "m1", "m2", "m3", "m4"]))
        + f'<clip label="{ESCAPED}" begin="0" end="4"/><clip label="Coda" begin="4" end="6"/>'
    )
    + recording('<avFile target="b.wav"/>' + points((0, "m1"), (2, "m2"), (4, "m3"), (6, "m4"))),
).replace("Étude", ESCAPED)


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")) or not (driver := shutil.which("chromedriver")):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    quiet = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
    # Chromium does not start as root with its sandbox on.
    as_root = ["--no-sandbox"] * (hasattr(os, "getuid") and os.getuid() == 0)
    for argument in (
        "--headless",
        "--mute-audio",
        "--autoplay-policy=no-user-gesture-required",
        "--disable-dev-shm-usage",
        *quiet,
        *as_root,
    ):
        options.add_argument(argument)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "*")
        for name in ("http_proxy", "HTTP_PROXY"):
            patch.delenv(name, raising=False)
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
            yield running


@pytest.fixture(scope="module")
def guides(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guide")
    write_silence(folder / "a.wav", 6)
    soundfile.write(folder / "b.wav", SOUND, 44_100)
    (folder / "piece.mei").write_text(PIECE, encoding="utf-8")
    for name, limits in (("whole", []), ("coda", ["--recording", "1", "--clip", "Coda"])):
        assert main(["guide", str(folder / "piece.mei"), "-o", str(folder / f"{name}.html"), *limits]) == 0
    return folder


@pytest.fixture
def page(browser, guides):
    browser.set_window_size(1200, 800)
    browser.get((guides / "whole.html").as_uri())
    wait(browser, "audio.readyState > 1")
    yield browser
    assert browser.get_log("browser") == []


def value(page, expression):
    return page.execute_script(f"return {expression}")


def wait(page, condition):
    WebDriverWait(page, 20, 0.02).until(lambda _: value(page, condition))


def press(page, *keys):
    page.find_element("id", "score").send_keys(*keys)


def test_it_plays_and_lights_both_passes_without_a_request(page, guides):
    page.execute_script("""
        window.lit = []; window.said = new Set();
        (function watch() {
          const box = document.getElementById("bar");
          if (box && lit.at(-1)?.[0] !== box.dataset.name) lit.push([box.dataset.name, box.x.baseVal.value, now()]);
          document.querySelectorAll("#captions p").forEach(caption => said.add(caption.textContent));
          requestAnimationFrame(watch);
        })()""")
    page.find_element("id", "play").click()
    wait(page, "audio.ended")
    names, lefts, times_s = zip(*value(page, "lit"), strict=True)
    assert names == tuple(f"Bar {n}" for n in (1, 2, 1, 2, 3, 4))
    assert lefts[0] == lefts[2] < lefts[1] == lefts[3]
    assert [int(seconds + 0.01) for seconds in times_s] == [0, 1, 2, 3, 4, 5]
    assert value(page, "[...said]") == [HOSTILE, "The close"]
    events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
    urls = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert {url for url in urls if not url.startswith(("data:", "blob:"))} == {(guides / "whole.html").as_uri()}


def test_text_from_the_file_stays_text(page):
    assert value(page, "document.images.length") == 0
    assert page.title == HOSTILE
    for selector in ("h1", "#list span", "#form button", ".page:not([hidden])"):
        assert HOSTILE in value(page, f"document.querySelector('{selector}').textContent")


def test_keys_step_and_switch_recordings_at_the_same_bar(page):
    press(page, Keys.PAGE_DOWN, Keys.RIGHT)
    assert value(page, "now()") == pytest.approx(5, abs=0.01)
    press(page, "r")
    assert (value(page, "now()"), value(page, "bar.dataset.name")) == (pytest.approx(6, abs=0.01), "Bar 4")


def test_a_loop_comes_round(page):
    press(page, Keys.PAGE_DOWN, "l", Keys.RIGHT, " ")
    wait(page, "!audio.paused && now() >= 4 && now() < 5")
    assert page.find_element("id", "place").text == "Bar 3 · Coda"


def test_on_a_phone_it_fits_and_a_tap_seeks(page):
    metrics = {"width": 390, "height": 800, "deviceScaleFactor": 2, "mobile": True}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        wait(page, "pages[1].hidden")
        assert value(page, "document.documentElement.scrollWidth") == 390
        page.find_elements("css selector", ".page:not([hidden]) .system > svg")[-1].click()
        assert value(page, "now()") >= 4
    finally:
        page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_guide_can_be_limited_to_a_clip(page, guides):
    page.get((guides / "coda.html").as_uri())
    wait(page, "audio.readyState > 1")
    assert value(page, "audio.duration") < 3
    assert page.find_element("id", "place").text == "Bar 3 · Coda"


@pytest.mark.parametrize(("width", "lines"), [(1200, 3), (500, 6)])
def test_printed_pages_are_followed_and_cut_in_two_for_a_phone(browser, tmp_path, width, lines):
    for number in (1, 2):
        blank_picture(tmp_path / f"p{number}.png")
    write_silence(tmp_path / "a.wav", 12)
    timed = recording('<avFile target="a.wav"/>' + points((0, "m1"), (11, "m12")))
    (tmp_path / "piece.mei").write_text(zoned(12, timed), encoding="utf-8")
    assert main(["guide", str(tmp_path / "piece.mei"), "-o", str(tmp_path / "guide.html")]) == 0
    browser.set_window_size(width, 800)
    browser.get((tmp_path / "guide.html").as_uri())
    wait(browser, "audio.readyState > 1")
    browser.execute_script("seek(7.5)")
    assert value(browser, "[systems.length, bar.dataset.name]") == [lines, "Bar 8"]
    assert value(browser, "systems.indexOf(bar.parentNode)") == 2 * lines // 3 - 1
    assert value(browser, "getComputedStyle(bar.parentNode).backgroundImage").startswith('url("data:image/webp')
    assert browser.get_log("browser") == []


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    if not (program := shutil.which("firefox-esr")):
        pytest.skip("Firefox ESR is not installed")
    with running_firefox(program, tmp_path_factory.mktemp("profile")) as running:
        yield running


@pytest.fixture(params=["browser", "firefox"])
def any_page(request, guides):
    page = request.getfixturevalue(request.param)
    page.get((guides / "whole.html").as_uri())
    wait(page, "audio.readyState > 1")
    return page


def key(page, name):
    page.execute_script(f"score.dispatchEvent(new KeyboardEvent('keydown', {{key: '{name}', bubbles: true}}))")


def test_each_browser_follows_with_the_embedded_font_and_tells_a_screen_reader(any_page):
    page = any_page
    wait(page, "[...document.fonts].some(font => font.family.includes('Liberation') && font.status === 'loaded')")
    key(page, "PageDown")
    assert value(page, "[said.textContent, window.bar.dataset.name]") == ["Bar 3, Coda, 0:04", "Bar 3"]
    assert value(page, "document.querySelector('[aria-current=true]').ariaLabel") == "Coda, 0:04 to 0:06"
    controls = "[...document.querySelectorAll('button, select, input')]"
    assert value(page, f"{controls}.every(one => one.ariaLabel || one.textContent)")
    assert value(page, "[document.images.length, document.title]") == [0, HOSTILE]


def test_a_loop_holds_the_right_samples_and_comes_round_without_a_seek(any_page):
    page = any_page
    page.execute_script("""const own = window.oneLap;
        window.oneLap = async (...given) => window.lap = await own(...given);
        load(1, 2.1); setLoop({begin: 2, end: 2.5})""")
    wait(page, "audio.loop && audio.readyState > 1 && !audio.seeking")
    lap = np.array(value(page, "Array.from(window.lap)"))[::2]
    assert (len(lap), lag(SOUND[:, 0], lap)) == (22_050, 88_200)
    page.execute_script("audio.play()")
    wait(page, "audio.currentTime > 0.15")
    page.execute_script("window.seeks = 0; audio.onseeking = () => window.seeks++")
    wait(page, "audio.currentTime > 1.2")
    assert value(page, "[window.seeks, Math.floor(position.value * 2), window.bar.dataset.name]") == [0, 4, "Bar 2"]
    key(page, "l")
    wait(page, "position.value > 2.6")
