"""Opens a story's deck in LibreOffice, and plays its page in Chromium."""

import os
import shutil
import subprocess
import zipfile

import numpy as np
import pypdfium2
import pytest
from browser import chromium
from playwright.sync_api import expect
from stories import story_file

import retviz

AWKWARD = '</aside></script><b id="made">&amp;'
SHOWN = "document.querySelector('.current video')"


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    shots = (f"title = '{AWKWARD}' | notes = '{AWKWARD}'", "theme = 'light' | loop = true", "")
    return story_file(tmp_path_factory.mktemp("slides"), *shots)


@pytest.mark.skipif(
    not (shutil.which("soffice") or os.environ.get("RETVIZ_REQUIRE_LIBREOFFICE")),
    reason="It needs LibreOffice.",
)
def test_libreoffice_opens_the_deck_and_finds_clips_that_start_by_themselves(story):
    deck = retviz.talk(story, story.with_name("deck.pptx"))
    profile = f"-env:UserInstallation={story.with_name('profile').as_uri()}"
    for kind in ("pdf", "odp"):
        command = ["soffice", profile, "--headless", "--convert-to", kind, deck]
        subprocess.run(command, cwd=deck.parent, check=True, timeout=240)
    pages = pypdfium2.PdfDocument(deck.with_suffix(".pdf"))
    pictures = [np.array(page.render(0.5).to_pil().convert("L")) for page in pages]
    assert [picture.mean() > 128 for picture in pictures] == [False, True, False]
    assert all(picture.std() > 3 for picture in pictures)
    understood = zipfile.Path(deck.with_suffix(".odp"), "content.xml").read_text("utf-8")
    assert understood.count('anim:command="play"') == 3
    assert 'node-type="on-click"' not in understood


def test_the_page_plays_offline_and_obeys_a_clicker(story):
    file = retviz.talk(story, story.with_name("deck.html"))
    with chromium() as browser:
        page, troubles = browser.new_context(offline=True).new_page(), []
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("console", lambda message: troubles.append(message.text))
        page.goto(file.as_uri())
        count = page.locator("#count")

        def until(condition):
            for _ in range(300):
                if page.evaluate(condition):
                    return
                page.wait_for_timeout(100)
            pytest.fail(condition)

        until(f"{SHOWN}.ended")
        assert page.title() == AWKWARD and not page.locator("#made").count()
        page.keyboard.press("n")
        expect(page.locator(".current aside")).to_have_text(AWKWARD)
        page.keyboard.press("PageDown")
        until(f"{SHOWN}.currentTime > 0.5")
        until(f"{SHOWN}.currentTime < 0.5 && !{SHOWN}.paused")
        page.keyboard.press("b")
        until(f"{SHOWN}.paused")
        for key, number in [("Space", 2), ("Space", 3), ("ArrowRight", 3), ("PageUp", 2)]:
            page.keyboard.press(key)
            expect(count).to_have_text(f"{number} / 3")
        page.reload()
        expect(count).to_have_text("2 / 3")
        page.get_by_role("button", name="Next slide").click()
        expect(count).to_have_text("3 / 3")
        assert not troubles
