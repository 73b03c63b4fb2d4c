"""A language model that dies or hangs."""

import contextlib
import time

import psutil
import pytest

from bci.base.advice import in_console
from bci.base.notices import Kind, Stage
from bci.language.download import FILES
from bci.language.neural import answerers
from bci.language.predictor import LanguagePredictor
from bci.paradigms.keyboard import load_keyboard
from bci.spelling.text import Draft


@pytest.fixture
def predictor(tmp_path, monkeypatch, notices):
    monkeypatch.setattr(answerers, "WORKER", "tests.language.stand_in_worker")
    monkeypatch.setattr(answerers, "RESTART_SECONDS", 0.0)
    monkeypatch.setattr(answerers, "MOST_RESTARTS", 1)
    for name in FILES:
        (tmp_path / name).touch()
    made = LanguagePredictor(load_keyboard("full"), None, None, str(tmp_path))
    with contextlib.closing(made):
        assert "ZEBRA" in offers(made, "")
        yield made


def wait_for(condition):
    while not condition():
        time.sleep(0.01)


def offers(predictor, text):
    wait_for(lambda: predictor.is_ready(Draft(text)))
    return predictor.predict(Draft(text), None).offers


def process_of(predictor):
    return psutil.Process(predictor._neural.child.process.pid)


def test_a_model_that_hangs_is_ended_and_started_again(predictor, notices, monkeypatch):
    hung = process_of(predictor)
    with monkeypatch.context() as patch:
        patch.setattr(answerers, "HANG_SECONDS", 2.0)
        assert "ZEBRA" in offers(predictor, "ONE ")
        hung.suspend()
        assert "THE" in offers(predictor, "TWO ")
    wait_for(lambda: len(notices) == 2)
    assert [notice.stage for notice in notices] == [Stage.BEGAN, Stage.OVER]
    assert "stopped answering" in notices[0].text and not hung.is_running()
    assert "ZEBRA" in offers(predictor, "THREE ")


def test_a_model_that_keeps_crashing_is_given_up_with_its_traceback(predictor, notices):
    predictor.is_ready(Draft("CRASH "))
    wait_for(lambda: predictor.has_given_up and "rest of this run" in notices[-1].text)
    assert "THE" in offers(predictor, "CRASH ")
    last = notices[-1]
    assert (last.kind, last.stage) == (Kind.LANGUAGE, Stage.BEGAN)
    assert "Traceback" in last.detail and "RuntimeError" in last.detail
    assert "bci download" in last.text and "bci download" not in in_console(last.text)
    assert not any("no answer to" in notice.text for notice in notices)


def test_a_long_healthy_time_makes_up_for_earlier_deaths(predictor, notices, monkeypatch):
    monkeypatch.setattr(answerers, "HEALTHY_SECONDS", 0.0)
    process_of(predictor).kill()
    wait_for(lambda: len(notices) == 2)
    process_of(predictor).kill()
    wait_for(lambda: len(notices) == 4)
    assert "ZEBRA" in offers(predictor, "ONE ") and not predictor.has_given_up


def test_a_late_answer_is_waited_for_within_a_word_but_not_within_a_code(predictor):
    process_of(predictor).suspend()
    assert not predictor.is_ready(Draft("ROOM K"))
    assert predictor.is_ready(Draft("ROOM K7"))


def test_a_model_that_is_still_loading_is_waited_for_only_before_typing(tmp_path, monkeypatch):
    monkeypatch.setattr(answerers.BackgroundAnswerer, "_keep_running", lambda self: None)
    for name in FILES:
        (tmp_path / name).touch()
    loading = LanguagePredictor(load_keyboard("full"), None, None, str(tmp_path))
    with contextlib.closing(loading):
        assert not loading.is_ready(Draft())
        assert "THE" in loading.predict(Draft(), None).offers
        assert loading.is_ready(Draft("T"))
