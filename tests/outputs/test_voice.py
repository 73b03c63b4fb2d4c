import os
import sys
from types import SimpleNamespace

import pytest

from bci.base.errors import BciWarning
from bci.outputs.voice import speak
from bci.spelling.text import last_sentence


@pytest.mark.parametrize(
    ("text", "sentence"),
    [("", ""), ("HI. I AM COLD", "I AM COLD"), ("HI. WHY? ", "WHY?"), ("IT IS 3.5", "IT IS 3.5")],
)
def test_the_last_sentence_is_the_one_to_speak(text, sentence):
    assert last_sentence(text) == sentence


@pytest.mark.skipif(os.name == "nt", reason="the stand-in voice is a script")
def test_the_voice_gets_plain_text_on_its_input_and_holds_nothing_up(tmp_path, monkeypatch):
    heard, voice = tmp_path / "heard", tmp_path / "espeak-ng"
    voice.write_text(
        f"#!{sys.executable}\nimport os, sys, time\n"
        f"while not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(0.01)\n"
        f"open({str(heard)!r}, 'w').write(repr(sys.argv[1:]) + sys.stdin.read())\n"
    )
    voice.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    speaking = speak("-W $(TEA); [[NOW]] <B>", "es")
    assert speaking.is_alive()
    (tmp_path / "go").touch()
    speaking.join()
    assert heard.read_text() == "['-b', '1', '-v', 'es', '--stdin']-w $(tea); now b"


def test_a_missing_voice_is_a_warning_each_time(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.warns(BciWarning, match="no voice") as caught:
        speak("HELLO").join()
        speak("HELLO").join()
    assert len(caught) == 2


@pytest.mark.skipif(os.name == "nt", reason="the stand-in voice is a script")
@pytest.mark.parametrize(
    ("system", "program", "chosen"),
    [
        ("linux", "espeak-ng", "-v es "),
        ("darwin", "say", "-v Paulina"),
        ("win32", "powershell", "'es'"),
    ],
)
def test_the_voice_follows_the_language(tmp_path, monkeypatch, system, program, chosen):
    (voice := tmp_path / program).write_text(
        f'#!/bin/sh\necho "$@" > {tmp_path}/arguments\n'
        "echo 'Bad News   en_US    # Hello'\necho 'Paulina    es_MX    # Hola'\n"
    )
    voice.chmod(0o755)
    monkeypatch.setattr("bci.outputs.voice.sys", SimpleNamespace(platform=system))
    monkeypatch.setenv("PATH", str(tmp_path))
    speak("HOLA", "es-MX").join()
    assert chosen in (tmp_path / "arguments").read_text()
