"""A carer's day: settings, phrases, calibrations, messages and calls."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from PyQt6.QtWidgets import QApplication

from bci.base.errors import BciError
from bci.base.locations import home
from bci.base.notices import Kind, Notice, Stage
from bci.console import messages
from bci.console.pages import sound_trial
from bci.models.advice import ADVICE
from bci.outputs.messages import MessageStore, SentMessage
from bci.paradigms.keyboard import load_keyboard
from bci.session.commands import Dismiss, Proceed, Stop
from bci.session.result import Result
from bci.session.sitting.jobs import CheckJob, SpellingJob
from bci.session.sitting.people import SPELLER, Calibration, load_person
from bci.session.sitting.summaries import Verdict
from bci.session.updates import Health, Phase, Posterior, RunKind, Sent, Started, State, Typed

NAME = "Ольга Díaz"
LONG = "PLEASE ASK THE NURSE TO COME BACK AFTER LUNCH AND OPEN THE WINDOW A LITTLE BECAUSE IT IS "
CALL = Notice("The person is calling.", Kind.ALARM, stage=Stage.BEGAN, fault="call")
CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO3", "PO4", "PO8", "O1", "Oz", "O2")
CALIBRATION = Calibration(model="m.bci", recording="r", auc=0.9)
GOOD = Verdict(CALIBRATION, True, "This calibration is good.", (), "AUC 0.90")


def fits(carer):
    """Whether the window fits beside the stimuli on a small screen."""
    QApplication.processEvents()
    needed = carer.window.minimumSizeHint()
    return needed.width() <= 785 and needed.height() <= 680


def health(*bad):
    qualities = [
        SimpleNamespace(name=name, verdict="noisy" if name in bad else "good") for name in CHANNELS
    ]
    return Health(250.0, qualities=qualities)


def give_calibration(name):
    person = load_person(name).adopt(SPELLER, CALIBRATION)
    (person.folder / CALIBRATION.model).touch()


def begin_spelling(carer, name):
    give_calibration(name)
    carer.begin(name)
    carer.click(carer.pages.choice.spell)
    carer.click(carer.pages.electrodes.spell)
    carer.finish_job()
    return carer.pages.live


def record_calibration(carer, stopped=False):
    carer.begin(NAME)
    (carer.person.folder / CALIBRATION.model).touch()
    carer.click(carer.pages.choice.again)
    carer.click(carer.pages.electrodes.calibrate)
    carer.finish_job()
    started = Started(RunKind.CALIBRATION, "calibration", 250.0, CHANNELS)
    carer.pages.live.take([started, State(Phase.WAITING), health()])
    carer.look("calibrating")
    carer.finish_job(Result([home() / "a_eeg.vhdr"], stopped=stopped))


@pytest.fixture
def settings(carer):
    give_calibration(NAME)
    carer.begin(NAME)
    carer.click(carer.pages.choice.settings)
    return carer.pages.settings


@pytest.fixture
def phrases(carer):
    carer.begin(NAME)
    carer.click(carer.pages.choice.phrases)
    return carer.pages.phrases


@pytest.fixture
def live(carer):
    """The page of spelling, with one message from before the sitting and two from this run."""
    MessageStore(load_person(NAME).folder).keep([SentMessage(text="Good morning")])
    live = begin_spelling(carer, NAME)
    live.take(Started(RunKind.SPELLING, "spelling", 250.0, CHANNELS, load_keyboard().rows))
    sent = [Sent(SentMessage(text=text)) for text in ("My feet are cold", LONG.capitalize())]
    live.take([*sent, Typed(LONG, 12.0)])
    live.take([State(Phase.PAUSED), health("Oz"), Notice("Old news.")])
    QApplication.processEvents()
    return live


def test_a_missing_name_is_an_error_until_one_is_typed(carer):
    carer.click(carer.pages.start.more)
    assert "name" in carer.window.error.text()
    carer.pages.start.person.setCurrentText(NAME)
    assert not carer.window.error.text()


def test_someone_new_can_run_a_paradigm_but_not_spell(carer):
    carer.begin(NAME)
    assert carer.pages.choice.run.isEnabled() and not carer.pages.choice.spell.isEnabled()
    assert NAME in carer.window.windowTitle()


def test_the_flash_sleep_and_alarm_are_remembered(carer, settings):
    carer.choose(settings.keys.flash, "face")
    carer.choose(settings.sleep, "never")
    carer.choose(settings.alarm, "120")
    kept = load_person(NAME).spelling_options()
    assert kept["flash"] == "face"
    assert kept["settings"] == {"sleep_after": 0, "alarm_after": 120}
    carer.click(settings.done)
    assert carer.pages.choice.isVisible()


def test_outputs_are_off_until_they_are_chosen(carer, settings):
    assert not any(box.isChecked() for box in settings.outputs.values())
    settings.outputs["clipboard"].click()
    carer.answer_dialogs(home() / "said.txt")
    settings.outputs["file"].click()
    outputs = load_person(NAME).spelling_options()["outputs"]
    assert outputs == ["clipboard", f"file:{home() / 'said.txt'}"]


def test_a_damaged_board_is_refused(carer, settings):
    board = home() / "mine.obf"
    board.write_text("{")
    carer.answer_dialogs(board)
    carer.click(settings.keys.board)
    assert "mine.obf" in carer.window.error.text()
    assert settings.keys.keyboard.currentText() == "full"


def test_a_board_is_remembered_until_another_keyboard_is_chosen(carer, settings):
    board = home() / "mine.obf"
    buttons = [{"id": word, "label": word} for word in ("yes", "no")]
    grid = {"rows": 1, "columns": 2, "order": [["yes", "no"]]}
    board.write_text(json.dumps({"format": "open-board-0.1", "buttons": buttons, "grid": grid}))
    carer.answer_dialogs(board)
    carer.click(settings.keys.board)
    carer.look("settings")
    assert load_person(NAME).spelling_options()["keyboard"] == str(board)
    carer.choose(settings.keys.keyboard, "full")
    assert load_person(NAME).keyboard == "full"


def test_another_layout_needs_its_own_calibration(carer, settings):
    carer.choose(settings.keys.layouts, "One key")
    assert settings.keys.hint.isVisible() and not carer.person.model()
    carer.choose(settings.keys.layouts, "All keys")
    assert carer.person.model()


def test_the_voice_and_the_alarm_can_be_tried(carer, settings, monkeypatch):
    trial = settings.sound
    # A test must not be heard, so it plays nothing.
    monkeypatch.setattr(sound_trial, "play_once", lambda sound, stopped: False)
    monkeypatch.setattr(sound_trial, "say", lambda text, language: None)
    for button, outcome in ((trial.voice, "✓ The voice"), (trial.alarm, "✕ There is no audio")):
        carer.click(button)
        carer.until(lambda outcome=outcome: trial.outcome.text().startswith(outcome))
        assert fits(carer)
    carer.look("sound")


def test_the_phrases_begin_as_the_keyboards_own(carer, phrases):
    assert phrases.lines.toPlainText()
    carer.look("phrases")


def test_too_many_phrases_are_refused(carer, phrases):
    phrases.lines.setPlainText("\n".join(map(str, range(100))))
    carer.click(phrases.save)
    assert "Remove some" in carer.window.error.text() and phrases.isVisible()


def test_phrases_are_saved_without_empty_lines(carer, phrases):
    phrases.lines.setPlainText("My glasses, please\n\nRadio on")
    carer.click(phrases.save)
    assert MessageStore(carer.person.folder).phrases() == ["My glasses, please", "Radio on"]


def test_the_advice_on_bad_electrodes_fits_the_window(carer):
    carer.begin(NAME)
    carer.click(carer.pages.choice.again)
    started = Started(RunKind.CHECK, "check", 250.0, CHANNELS)
    carer.pages.electrodes.take([started, health("PO7", "O1", "Oz")])
    carer.look("bad-electrodes")
    assert fits(carer)


def test_an_unusable_calibration_gives_advice_and_no_model(carer):
    record_calibration(carer)
    carer.finish_job(Verdict(CALIBRATION, False, "It did not work.", ADVICE, "AUC 0.51"))
    carer.look("unusable")
    assert ADVICE[0] in carer.pages.choice.advice.text() and not carer.person.model()
    assert fits(carer)


def test_a_good_calibration_is_used(carer):
    record_calibration(carer)
    carer.finish_job(GOOD)
    assert carer.person.model() and carer.pages.choice.spell.isEnabled()


def test_a_clearly_worse_calibration_is_used_only_on_request(carer):
    give_calibration(NAME)
    record_calibration(carer)
    carer.finish_job(replace(GOOD, calibration=CALIBRATION.model_copy(update={"auc": 0.7})))
    assert carer.person.calibration().auc == 0.9
    carer.click(carer.pages.choice.adopt)
    assert carer.person.calibration().auc == 0.7


def test_a_calibration_that_is_stopped_early_is_too_short_and_no_error(carer):
    record_calibration(carer, stopped=True)
    carer.finish_job(error=BciError("There are too few targets."))
    assert "too short" in carer.pages.choice.verdict.text() and not carer.window.error.text()


def test_a_run_that_fails_leads_to_the_choice_with_its_error(carer, live):
    carer.finish_job(error=BciError("The amplifier is gone."))
    assert carer.pages.choice.isVisible() and "is gone" in carer.window.error.text()


def test_long_text_wraps_above_the_days_messages(carer, live):
    carer.look("messages")
    assert live.text.isVisible() and live.text.document().firstBlock().lineCount() > 1
    assert live.messages.rows.count() == 3 and fits(carer)


def test_a_message_can_be_copied_and_spoken_again(carer, live, monkeypatch):
    said = []
    monkeypatch.setattr(messages, "speak", lambda *speech, on_failure: said.append(speech))
    live.messages.rows.setCurrentRow(1)
    carer.click(live.messages.copy)
    carer.click(live.messages.speak)
    assert QApplication.clipboard().text() == "My feet are cold"
    assert said == [("My feet are cold", "en")]


def test_news_goes_away_by_itself(carer, live):
    assert live.notice.news.timer.isActive()
    live.notice.news.timer.start(0)
    carer.until(lambda: not live.notice.news.text())


def test_an_undelivered_message_is_marked_until_it_is_passed_on(carer, live):
    outputs = ("keys", "file:/home/ana/notes.txt")
    message = SentMessage(text="Ring my sister", undelivered=outputs, under_way=outputs)
    live.messages.update_entry(SentMessage(text="I am in pain", kind="said"))
    live.messages.update_entry(message)
    assert not live.messages.dismiss.isVisible()
    live.messages.update_entry(message.failed_at(*outputs))
    carer.look("undelivered")
    assert "Not delivered to the other program, notes.txt" in live.messages.rows.item(0).text()
    assert "Said: I am in pain" in live.messages.rows.item(1).text() and fits(carer)
    carer.click(live.messages.dismiss)
    assert carer.sent.pop() == Dismiss(message.id)
    assert "Not delivered" not in live.messages.rows.item(0).text()


def test_the_details_show_the_likeliest_key(carer, live):
    live.details.click()
    live.take(Posterior(np.array([0.9, 0.1]), {"Y": "yes", "N": "no"}, (("Y", "N"),)))
    assert live.dashboard.isVisible() and "yes" in live.dashboard.keys.title and fits(carer)
    carer.look("details")


def test_closing_during_a_run_can_be_taken_back(carer, live):
    carer.answer_question("Keep going")
    assert not carer.window.close() and not carer.sent


def test_closing_during_a_run_stops_it(carer, live):
    carer.answer_question("Stop and close")
    assert carer.window.close() and carer.sent == [Stop()]


def test_a_call_covers_the_window_until_it_is_over(carer, live):
    live.take(CALL)
    carer.look("call")
    assert live.call.isVisible() and live.call.geometry() == carer.window.rect()
    carer.click(live.call.answer)
    assert carer.sent == [Proceed()]
    live.take(replace(CALL, stage=Stage.OVER))
    assert not live.call.isVisible()


def test_the_end_of_a_run_ends_its_call_and_keeps_its_messages(carer, live):
    live.take(CALL)
    carer.finish_job(Result(text=LONG))
    assert not live.call.isVisible() and carer.pages.choice.messages.rows.count() == 3
    for index, name in enumerate(("between-runs", "figures", "experiments")):
        carer.pages.choice.tabs.setCurrentIndex(index)
        carer.look(name)


def test_the_next_day_spelling_follows_a_check(carer):
    give_calibration(NAME)
    carer.open()
    assert carer.pages.start.person.currentText() == NAME
    carer.look("next-start")
    carer.click(carer.pages.start.spell)
    assert isinstance(carer.job, CheckJob)
    carer.pages.electrodes.take([Started(RunKind.CHECK, "check", 250.0, CHANNELS), health()])
    carer.look("next-electrodes")
    carer.click(carer.pages.electrodes.spell)
    carer.finish_job()
    assert isinstance(carer.job, SpellingJob)
