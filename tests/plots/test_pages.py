"""The pages of `tag` and `fit` in a real browser, with the network off."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import voroedge

SUSY, BOX = voroedge.Cascade(350, 300, 250, 200), ([0] * 3, [15000] * 3)
MARKUP = '<a href="x">a</a></script>'
pytestmark = pytest.mark.docs


def opened(path):
    """Its text once the slider has been moved."""
    from playwright.sync_api import sync_playwright

    faults = []
    assert shutil.which("chromium"), "these tests need the program chromium"
    with sync_playwright() as driver:
        flags = ["--enable-unsafe-swiftshader"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_context(offline=True, viewport={"width": 1300, "height": 820}).new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda said: faults.extend([said.text] * (said.type == "error")))
        page.on("pageerror", faults.append)
        page.on("request", lambda one: faults.extend([one.url] * one.url.startswith("http")))
        page.goto(path.as_uri())
        picture, rail = page.locator(".hm image"), page.locator(".slider-rail-touch-rect")
        before = picture.get_attribute("href")
        rail.click(position={"x": 200, "y": 10}, force=True)
        page.wait_for_function(
            "old => document.querySelector('.hm image').href.baseVal != old", arg=before
        )
        page.screenshot(path=path.with_suffix(".png"))
        assert page.locator("canvas").count() and not page.locator("a").count()
        buttons = page.locator(".modebar-btn").evaluate_all("all => all.map(b => b.ariaLabel)")
        assert buttons and not re.search("cloud|share|studio", " ".join(buttons), re.IGNORECASE)
        text = page.locator("body").text_content()
    assert not faults
    return text


def sample(count, rng):
    return np.vstack([SUSY.sample(count // 2, rng), rng.uniform(0, 15000, (count // 2, 3))])


def test_the_page_of_tag(tmp_path, rng):
    points = pd.DataFrame(sample(50_000, rng), columns=[MARKUP, "v", "w"])
    voroedge.tag(points, tagger="multiscale", plot=tmp_path / "tag.html")
    assert (tmp_path / "tag.html").stat().st_size < 15e6
    assert MARKUP in opened(tmp_path / "tag.html")


def test_the_page_of_fit(tmp_path, rng):
    plots = [tmp_path / name for name in ("fit.png", "fit.html", "fit.pdf")]
    found = voroedge.fit(sample(6000, rng), box=BOX, plot=plots)
    assert [path.read_bytes()[1:4] for path in plots[::2]] == [b"PNG", b"PDF"]
    text = opened(tmp_path / "fit.html")
    assert found.message in text and "fitted boundary" in text


def test_the_page_of_a_signal_has_its_surface_and_a_round_slider_and_no_upload(tmp_path):
    voroedge.tag(voroedge.example(), tagger="signal", plot=tmp_path / "signal.html")
    assert "tagged boundary" in opened(tmp_path / "signal.html")
    page = (tmp_path / "signal.html").read_text()
    labels = re.findall(r'"label":"([\d.]+)"', page)
    assert len(labels) > 10 and all(float(one) % 50 == 0 for one in labels)
