import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from bci.base.locations import shipped
from tests.watching import command, wait_for

QUICK = {"trials": 6, "repetitions": 4, "cue": 1.2, "pause": 1.2}
QUICK |= {"duration": 0.067, "interval": 0.117}


def click_through(module, screen, home):
    clicks = [sys.executable, "-m", f"tests.console.{module}", screen.name, home]
    ended = subprocess.run(clicks, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr, ended.stderr


@pytest.mark.timeout(900)
def test_a_whole_sitting_with_the_stream_pulled_away_and_brought_back(screen, home, monkeypatch):
    text = shipped("stimuli/speller.toml").read_text()
    for key, quick in QUICK.items():
        text = re.sub(rf"(?m)^{key} = .*", f"{key} = {quick}", text)
    (home / "stimuli").mkdir()
    (home / "stimuli" / "speller.toml").write_text(text)
    (browser := home / "browser").write_text(f'#!/bin/sh\necho "$1" > "{home}/opened"\n')
    browser.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(browser))
    click_through("sitting", screen, home)


def test_the_wiring_is_shown_before_connecting_and_kept_for_the_next_day(screen, home):
    click_through("wiring", screen, home)


def test_the_carer_sets_the_pause_says_what_was_heard_and_downloads(screen, home):
    click_through("controls", screen, home)


def test_the_carer_keeps_settings_phrases_and_messages_and_answers_a_call(screen, home):
    click_through("day", screen, home)


@pytest.mark.timeout(600)
def test_the_console_restarts_an_engine_that_dies_during_a_call(screen, home, simulated):
    (home / "model.bci").write_bytes(simulated.model.read_bytes())
    click_through("crash", screen, home)


@pytest.mark.parametrize("width", [30, 70])
def test_labels_on_the_head_cover_no_other_label_or_electrode(width):
    from PyQt6.QtCore import QRectF

    from bci.console.head import place_labels
    from bci.processing.positions import position

    names = "Fz Cz P7 P3 Pz P4 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2"
    centres = tuple((130 * x, -130 * y) for x, y in map(position, names.split()))
    labels = place_labels(centres, 8.0, ((width, 16),) * len(centres))
    marks = [QRectF(x - 8, y - 8, 16, 16) for x, y in centres]
    assert len(labels) == len(centres)
    for index, label in enumerate(labels):
        assert not any(map(label.intersects, [*marks, *labels[:index]]))


@pytest.mark.timeout(600)
def test_the_demo_shows_both_windows_and_spells(screen, tmp_path):
    with command("demo", "--text", "HI", "--json", cwd=tmp_path) as process:
        wait_for(lambda: screen.has_window("bci stimuli") and screen.has_window("bci console"))
        wait_for(lambda: list(tmp_path.rglob("*_transcript.txt")), seconds=400)
        pixels = screen.grab("demo")
        out, err = process.communicate()
    assert json.loads(out)["text"] == "HI", err
    assert pixels[120:570, :570].std() > 10 and pixels[120:570, 600:].std() > 10
    assert not screen.has_window("bci (stimuli|console)")
