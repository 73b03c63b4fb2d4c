"""A carer's day in the real window, with the engine's part scripted."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from PyQt6.QtWidgets import QApplication

from bci.base.locations import home
from bci.base.notices import Kind, Notice, Stage
from bci.console import messages, shell, theme
from bci.console.pages import sound_trial
from bci.models.advice import ADVICE
from bci.outputs.messages import MessageStore, SentMessage
from bci.paradigms.keyboard import load_keyboard
from bci.session.commands import Dismiss, Proceed, Stop
from bci.session.result import Result
from bci.session.sitting.people import Calibration, load_person
from bci.session.sitting.steps import Verdict
from bci.session.updates import (
    Done,
    Health,
    Phase,
    Posterior,
    RunKind,
    Sent,
    Started,
    State,
    Typed,
)
from tests.console.controls import ScriptedJob
from tests.console.sitting import Carer
from tests.screens import Screen

NAME = "Ольга Díaz"
LONG = "PLEASE ASK THE NURSE TO COME BACK AFTER LUNCH AND OPEN THE WINDOW A LITTLE BECAUSE IT IS "
CALL = Notice("The person is calling.", Kind.ALARM, stage=Stage.BEGAN, fault="call")
CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO3", "PO4", "PO8", "O1", "Oz", "O2")


def finish(window, value=None):
    window.job.over = True
    window.job.finished(Done(value))


def fits(window):
    needed = window.minimumSizeHint()
    return needed.width() <= 785 and needed.height() <= 680


def health(*bad):
    verdicts = {name: "noisy" if name in bad else "good" for name in CHANNELS}
    return Health(
        250.0, qualities=[SimpleNamespace(name=n, verdict=v) for n, v in verdicts.items()]
    )


def begin(carer, window):
    carer.until(lambda: not window.jobs)
    shell.Job = ScriptedJob
    carer.click(window.start.more)
    assert "name" in window.error.text()
    window.start.person.setCurrentText(NAME)
    assert not window.error.text()
    MessageStore(load_person(NAME).folder).keep([SentMessage(text="Good morning")])
    carer.click(window.start.more)
    assert window.choice.run.isEnabled() and not window.choice.spell.isEnabled()
    assert NAME in window.windowTitle()


def change_settings(carer, window):
    page = window.settings
    carer.click(window.choice.settings)
    assert not any(box.isChecked() for box in page.outputs.values())
    carer.choose(page.keys.flash, "face")
    carer.choose(page.sleep, "never")
    carer.choose(page.alarm, "120")
    page.outputs["clipboard"].click()
    carer.answer_dialogs(home() / "said.txt")
    page.outputs["file"].click()
    (board := home() / "mine.obf").write_text("{")
    carer.answer_dialogs(board)
    carer.click(page.keys.board)
    assert "mine.obf" in window.error.text() and page.keys.keyboard.currentText() == "full"
    buttons = [{"id": word, "label": word} for word in ("yes", "no")]
    grid = {"rows": 1, "columns": 2, "order": [["yes", "no"]]}
    board.write_text(json.dumps({"format": "open-board-0.1", "buttons": buttons, "grid": grid}))
    carer.answer_dialogs(board)
    page.keys.board.click()
    carer.look("settings")
    kept = load_person(NAME).spelling_options()
    assert (kept["keyboard"], kept["flash"]) == (str(board), "face")
    assert kept["outputs"] == ["clipboard", f"file:{home() / 'said.txt'}"]
    assert kept["settings"] == {"sleep_after": 0, "alarm_after": 120}
    carer.choose(page.keys.keyboard, "full")
    carer.click(page.done)


def edit_phrases(carer, window):
    page = window.phrases
    carer.click(window.choice.phrases)
    assert page.lines.toPlainText()
    carer.look("phrases")
    page.lines.setPlainText("\n".join(map(str, range(100))))
    carer.click(page.save)
    assert "Remove some" in window.error.text() and page.isVisible()
    page.lines.setPlainText("My glasses, please\n\nRadio on")
    page.save.click()
    assert MessageStore(window.person.folder).phrases() == ["My glasses, please", "Radio on"]


def calibrate(carer, window, verdict):
    carer.click(window.choice.again)
    window.electrodes.take(
        [Started(RunKind.CHECK, "check", 250.0, CHANNELS), health("PO7", "O1", "Oz")]
    )
    carer.look("bad-electrodes")
    assert fits(window)
    carer.click(window.electrodes.calibrate)
    finish(window)
    window.live.take(
        [
            Started(RunKind.CALIBRATION, "calibration", 250.0, CHANNELS),
            State(Phase.WAITING),
            health(),
        ]
    )
    carer.look("calibrating")
    finish(window, Result([home() / "a_eeg.vhdr"]))
    finish(window, verdict)


def calibrate_twice(carer, window):
    (window.person.folder / "m.bci").touch()
    made = Calibration(model="m.bci", recording="r", auc=0.9)
    calibrate(carer, window, Verdict(made, False, "It did not work.", ADVICE, "AUC 0.51"))
    carer.look("unusable")
    assert ADVICE[0] in window.choice.advice.text() and not window.person.model()
    assert fits(window)
    calibrate(carer, window, Verdict(made, True, "This calibration is good.", (), "AUC 0.90"))
    carer.click(window.choice.settings)
    keys = window.settings.keys
    carer.choose(keys.layouts, "One key")
    assert keys.hint.isVisible() and not window.person.model()
    carer.choose(keys.layouts, "All keys")
    try_the_sounds(carer, window)
    carer.click(window.settings.done)


def read_messages(carer, window):
    live, said = window.live, []
    carer.click(window.choice.spell)
    live.take(Started(RunKind.SPELLING, "spelling", 250.0, CHANNELS, load_keyboard().rows))
    sent = [Sent(SentMessage(text=text)) for text in ("My feet are cold", LONG.capitalize())]
    live.take([*sent, Typed(LONG, 12.0)])
    live.take([State(Phase.PAUSED), health("Oz"), Notice("Old news.")])
    carer.look("messages")
    assert live.text.isVisible() and live.text.document().firstBlock().lineCount() > 1
    assert live.messages.rows.count() == 3 and fits(window)
    live.messages.rows.setCurrentRow(1)
    messages.speak = lambda *speech, on_failure: said.append(speech)
    carer.click(live.messages.copy)
    carer.click(live.messages.speak)
    assert QApplication.clipboard().text() == "My feet are cold"
    assert said == [("My feet are cold", "en")]
    assert live.notice.news.timer.isActive()
    live.notice.news.timer.start(0)
    carer.until(lambda: not live.notice.news.text())
    deal_with_an_undelivered_message(carer, live)
    live.details.click()
    live.take(Posterior(np.array([0.9, 0.1]), {"Y": "yes", "N": "no"}, (("Y", "N"),)))
    assert live.dashboard.isVisible() and "yes" in live.dashboard.keys.title and fits(window)
    carer.look("details")
    live.details.click()


def deal_with_an_undelivered_message(carer, live):
    before = live.messages.sent
    outputs = ("keys", "file:/home/ana/notes.txt")
    message = SentMessage(text="Ring my sister", undelivered=outputs, under_way=outputs)
    live.messages.update_entry(SentMessage(text="I am in pain", kind="said"))
    live.messages.update_entry(message)
    assert not live.messages.dismiss.isVisible()
    live.messages.update_entry(message.failed_at(*outputs))
    carer.look("undelivered")
    assert "Not delivered to the other program, notes.txt" in live.messages.rows.item(0).text()
    assert "Said: I am in pain" in live.messages.rows.item(1).text() and fits(live.window())
    carer.click(live.messages.dismiss)
    assert live.window().job.sent.pop() == Dismiss(message.id)
    assert "Not delivered" not in live.messages.rows.item(0).text()
    live.messages.present(before)


def try_the_sounds(carer, window):
    trial = window.settings.sound
    # A test is not to be heard, so it plays nothing.
    sound_trial.play_once = lambda sound, stopped: False
    sound_trial.say = lambda text, language: None
    for button, outcome in ((trial.voice, "✓ The voice"), (trial.alarm, "✕ There is no audio")):
        carer.click(button)
        carer.until(lambda outcome=outcome: trial.outcome.text().startswith(outcome))
        assert fits(window)
    carer.look("sound")


def answer_a_call(carer, window):
    live, sent = window.live, window.job.sent
    carer.answer_question("Keep going")
    assert not window.close() and not sent
    live.take(CALL)
    carer.look("call")
    assert live.call.isVisible() and live.call.geometry() == window.rect()
    carer.click(live.call.answer)
    assert sent == [Proceed()]
    live.take(replace(CALL, stage=Stage.OVER))
    assert not live.call.isVisible()
    live.take(CALL)
    finish(window, Result(text=LONG))
    assert not live.call.isVisible() and window.choice.messages.rows.count() == 3
    carer.look("between-runs")
    for index, name in ((1, "figures"), (2, "experiments")):
        window.choice.tabs.setCurrentIndex(index)
        carer.look(name)


def next_day(carer, window):
    assert window.start.person.currentText() == NAME
    carer.look("next-start")
    carer.click(window.start.spell)
    assert window.job.name == "check"
    window.electrodes.take([Started(RunKind.CHECK, "check", 250.0, CHANNELS), health()])
    carer.look("next-electrodes")
    carer.click(window.electrodes.spell)
    finish(window)
    assert window.job.name == "spell"
    carer.answer_question("Stop and close")
    assert window.close() and window.job.sent == [Stop()]


if __name__ == "__main__":
    app, carer = theme.application(), Carer(Screen(sys.argv[1], Path(sys.argv[2])))
    window = carer.open()
    for step in (
        begin,
        change_settings,
        edit_phrases,
        calibrate_twice,
        read_messages,
        answer_a_call,
    ):
        step(carer, window)
    window.close()
    next_day(carer, carer.open())
