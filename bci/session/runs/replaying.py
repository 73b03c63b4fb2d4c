"""Decoding a recording as if it were live."""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bci.acquisition.pace import Pace, parse_speed
from bci.acquisition.routes import deliver
from bci.base.errors import InputError, listing, warn
from bci.base.settings import validate
from bci.language.predictor import LanguagePredictor
from bci.models.model import Model
from bci.paradigms.flashes import times_lit
from bci.paradigms.keyboard import SPACE, Keyboard
from bci.paradigms.matrix import Matrix
from bci.processing.epocher import Epoch
from bci.recording.events import Event, relabel
from bci.recording.reading import RecordingLike, read_recording
from bci.recording.recording import Recording
from bci.session.commands import SetSpeed
from bci.session.decoding import assemble_decoder
from bci.session.operator import Operator, attach_operator
from bci.session.recordings.model_history import Swap, models_for_replay
from bci.session.result import Result
from bci.session.runs.experiment import open_model
from bci.session.runs.replay_epochers import ReplayEpochers
from bci.session.runs.replay_scoring import ReplayScoring, with_row_numbers
from bci.session.setup import require_screen
from bci.session.updates import (
    Advanced,
    Health,
    Marked,
    Phase,
    RunKind,
    Samples,
    Started,
    State,
    Watcher,
)
from bci.spelling.decoder import Decoder
from bci.spelling.layout import Layout
from bci.spelling.pages import all_keys
from bci.spelling.settings import WORD_LIST, SpellerSettings
from bci.spelling.typing_loop import CONTEXT

#: Samples are delivered in pieces of so many seconds: long ones above this speed, or else short.
_FAST_SPEED = 100
_LONG_PIECE_SECONDS = 4.0
_SHORT_PIECE_SECONDS = 0.04
#: While a replay waits, it looks for commands this often.
_LISTENING_SECONDS = 0.02


def replay(
    recording: RecordingLike,
    model: Model | str | Path,
    *,
    via: str = "direct",
    repetitions: int | None = None,
    language: str | None = None,
    labels: Mapping[str, str] | None = None,
    speed: float | str = "max",
    console: bool = False,
    settings: Mapping[str, Any] | None = None,
    follow_swaps: bool = True,
    watcher: Watcher | None = None,
) -> Result:
    """Spell a speller's recording again, or classify any other's trials.

    Parameters
    ----------
    recording
        A file of any supported format, a `Recording` or an MNE object.
    model
        The model to decode with, or its file.
    via
        ``"direct"``, or ``"brainflow"`` or ``"lsl"`` to pass the samples through that driver.
    repetitions
        Decide after exactly so many, with no early stop and no abstaining.
    language
        The language of the prior, or ``"none"``; by default, the live run's.
    labels
        Marker → class, for a recording whose markers are codes.
    speed
        A multiple of real time, or ``"max"``.
    console
        Whether to show the replay in the console.
    settings
        The speller's settings that are to differ from the live run's.
    follow_swaps
        Whether to change models as the live run did, if `model` is one of those that it used.
    watcher
        The console's own way to follow a replay, which is not public.

    Returns
    -------
    Result
        With one score for each row of the events table, in its order, and the `text` or the
        `predictions`.
    """
    opened = read_recording(recording)
    decoding = open_model(model)
    pace = Pace(parse_speed(speed))
    swaps: list[Swap] = []
    if follow_swaps:
        decoding, swaps = models_for_replay(opened, decoding)
    epocher = decoding.epocher(opened.sfreq, opened.channels, opened.name)
    if not opened.events:
        raise InputError(
            f"{opened.name} has no stimuli to decode. Check that its events table is beside it."
        )
    events = relabel(opened.events, labels) if labels else opened.events
    events = with_row_numbers(events)
    chosen = {"repetitions": repetitions, "language": language}
    given = {**(settings or {}), **{k: v for k, v in chosen.items() if v is not None}}
    decoder = _decoder(opened, decoding, given)
    epochers = ReplayEpochers(opened, epocher, decoder, swaps)
    if console:
        require_screen()
    with attach_operator(watcher, console) as operator:
        if not decoding.usable:
            warn(f"{decoding.name} is not usable: its AUC is {decoding.auc:.2f}.")
        scoring = ReplayScoring(decoding, decoder, operator, _expected(opened))
        keys = decoder.speller.page.keyboard.rows if decoder else ()
        title = f"replay of {opened.name}"
        operator.tell(Started(RunKind.REPLAY, title, opened.sfreq, opened.channels, keys))
        _play(replace(opened, events=events), via, pace, epochers, scoring.take, operator)
        result = scoring.finish(events)
    if epochers.rejected.total() == len(events):
        raise InputError(
            f"None of the {len(events)} stimuli of {opened.name} has a usable epoch "
            f"({listing(epochers.rejected)}). Check that the file is whole and not cut short, and "
            "that its events table belongs to it."
        )
    result.stopped = operator.stopped
    result.health = {"rejected": dict(epochers.rejected)}
    return result


def _play(
    recording: Recording,
    via: str,
    pace: Pace,
    epochers: ReplayEpochers,
    take: Callable[[Sequence[Epoch]], None],
    operator: Operator,
) -> None:
    count = 0
    sfreq = recording.sfreq
    total = recording.n_samples
    for event in recording.events:
        if not 0 <= event.sample < total:
            take(epochers.mark(event))
    operator.tell(State(Phase.RUNNING))
    piece_seconds = _LONG_PIECE_SECONDS if pace.speed > _FAST_SPEED else _SHORT_PIECE_SECONDS
    with contextlib.closing(deliver(recording, via, piece_seconds)) as pieces:
        for data, events in pieces:
            if not _wait(operator, pace, data.shape[1] / sfreq):
                return
            for event in events:
                operator.tell(Marked(event))
            for epochs in epochers.push(data, events):
                take(epochs)
            operator.tell(Samples(data, count))
            first = count
            count = count + data.shape[1]
            if first // sfreq != count // sfreq:
                operator.tell(Advanced(count, total))
                operator.tell(Health(sfreq, rejected=dict(epochers.rejected)))
    take(epochers.finish())


def _wait(operator: Operator, pace: Pace, seconds: float) -> bool:
    """Wait until the next `seconds` are due; return False if the replay is to stop."""
    paused = False
    while True:
        operator.listen()
        if command := operator.take(SetSpeed):
            pace.speed = parse_speed(command.speed)
            pace.restart()
        if paused != operator.paused:
            paused = operator.paused
            operator.tell(State(Phase.PAUSED if paused else Phase.RUNNING))
            pace.restart()
        if paused and not operator.stopped:
            time.sleep(_LISTENING_SECONDS)
        elif operator.stopped or pace.speed == math.inf or pace.allows(seconds, _LISTENING_SECONDS):
            return not operator.stopped


def _decoder(recording: Recording, model: Model, given: Mapping[str, Any]) -> Decoder | None:
    flashes = [event for event in recording.events if event.symbols]
    if not flashes or not model.can_spell:
        if given:
            warn(
                f"{', '.join(given)}: not used. That is for spelling, which needs a table with "
                "symbols and a model of target against nontarget."
            )
        return None
    if any(event.selection is None for event in flashes):
        raise InputError(
            f"{recording.name} has symbols without a selection. Number the selections from 0 in "
            "the column 'selection' of its events table."
        )
    keyboard = Keyboard.from_flashes(event.symbols for event in flashes)
    stored = Keyboard(tuple(map(tuple, recording.meta.get("keyboard") or ())))
    if "board" in recording.meta:
        stored = Keyboard.from_table(recording.meta["board"])
    if set(keyboard.symbols) <= set(all_keys(stored).symbols):
        keyboard = stored
    table = {**recording.meta.get("speller", {}), **given}
    settings = validate(SpellerSettings, table, "The speller's settings")
    layout = Layout(Matrix(kind="speller", trials=1), settings)
    # A live run's contexts hold its predictions, so the neural model would be loaded for nothing.
    live = CONTEXT in flashes[0].extra
    neural = WORD_LIST if live else settings.language_model
    predictor = LanguagePredictor(
        all_keys(keyboard), settings.language, None, neural, blocking=True
    )
    copy = recording.meta.get("expected") if "board" in recording.meta else None
    lit = Counter((event.selection, symbol) for event in flashes for symbol in event.symbols)
    most = max(lit.values()) // times_lit(keyboard)
    if given.get("repetitions", 0) > most:
        warn(f"{recording.name} has at most {most} repetitions a selection, so those are used.")
    unsent = str(recording.meta.get("unsent") or "")
    overrules = "confidence" in given
    return assemble_decoder(
        model, keyboard, layout, settings, predictor, copy, (), unsent, overrules
    )


def _expected(recording: Recording) -> str | None:
    if "expected" in recording.meta:
        return recording.meta["expected"]
    flashes: list[Event] = [event for event in recording.events if event.symbols]
    asked = {event.selection: event.attended for event in flashes}
    if not asked or not all(asked.values()):
        return None
    return "".join(symbol or "" for symbol in asked.values()).replace(SPACE, " ")
