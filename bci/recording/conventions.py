"""What other programs' markers mean, where several of them describe one stimulus."""

import itertools
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bci.base.errors import InputError, listing
from bci.recording.events import NONTARGET, TARGET, Event, relabel

_FIELDS = ("trial_type", "selection", "symbols", "attended", "duration")
# OpenViBE's stimulation codes.
_TARGET = 33285
_NONTARGET = 33286
_FLASH = 32779
_TRIAL = 32773
_LABELS = range(33024, 33024 + 256)
_NAMED = {"Target": _TARGET, "NonTarget": _NONTARGET, "VisualStimulationStart": _FLASH}
_NAMED |= {"TrialStart": _TRIAL, **{f"Label_{code % 256:02X}": code for code in _LABELS}}
#: Markers that are sent one after another for one stimulus come within this many seconds.
_TOGETHER = 0.012
#: A number with more digits than this is no stimulation code.
_CODE_DIGITS = 8


def as_json(event: Event) -> str:
    """Return a stimulus as one line of JSON, with the columns of the events table."""
    fields = {name: getattr(event, name) for name in _FIELDS} | dict(event.extra)
    return json.dumps({k: v for k, v in fields.items() if v not in (None, ())}, ensure_ascii=False)


def from_json(event: Event) -> Event:
    """Unpack a marker that `as_json` wrote. Any other stays as it is."""
    try:
        fields = json.loads(event.trial_type or "")
        if fields and not fields.keys() & set(_FIELDS):
            return event
        kind, selection, symbols, attended, duration = (fields.pop(n, None) for n in _FIELDS)
        return replace(
            event,
            trial_type=None if kind is None else str(kind),
            selection=None if selection is None else int(selection),
            symbols=tuple(map(str, symbols or ())),
            attended=None if attended is None else str(attended),
            duration=None if duration is None else float(duration),
            extra={**event.extra, **{key: str(value) for key, value in fields.items()}},
        )
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        return event


def understood(events: Sequence[Event]) -> Sequence[Event]:
    """Give stimuli their classes and symbols, if the markers follow a known convention."""
    if any((event.trial_type or "").startswith("{") for event in events):
        events = [from_json(event) for event in events]
    codes = {code for label in {event.trial_type for event in events} for code in _codes(label)}
    if codes & {_TARGET, _NONTARGET, _FLASH}:
        return list(_openvibe(sorted(events, key=lambda event: event.onset)))
    return events


def at_onsets(events: Sequence[Event], markers: Sequence[str], where: str) -> list[Event]:
    """Keep the events with these `markers`, each named by the last other marker up to then."""
    marks = [bool(e.trial_type) for e in relabel(events, dict.fromkeys(markers, "onset"))]
    if not any(marks):
        raise InputError(
            f"{where} has no marker {listing(markers)}. bci info lists those for --onset-marker."
        )
    found = []
    label = None
    for event, is_onset in sorted(
        zip(events, marks, strict=True), key=lambda p: (p[0].sample, p[1])
    ):
        if is_onset:
            found.append(replace(event, trial_type=label))
        else:
            label = event.trial_type
    return found


def _codes(label: str | None) -> list[int]:
    # BrainVision puts an S before a stimulus's code.
    parts = [re.sub(r"^(OVTK_StimulationId_|S *(?=\d))", "", p) for p in (label or "").split(":")]
    if (label or "").startswith("OVTK_"):
        return [_NAMED.get(part, 0) for part in parts]
    return [int(part) if part.isdecimal() and len(part) <= _CODE_DIGITS else 0 for part in parts]


def _openvibe(events: Sequence[Event]) -> Iterator[Event]:
    """Join each flash's markers. Without class codes, the labels before a trial name its target."""
    cued: set[int] = set()
    selection = -1
    between_selections = True
    for group in _with_distant_classes(list(_together(events))):
        codes = _codes_of(group)
        labels = {code for code in codes if code in _LABELS}
        if not {_TARGET, _NONTARGET, _FLASH} & codes:
            if labels:
                cued = cued | labels if between_selections else labels
                between_selections = True
            elif _TRIAL in codes and not between_selections:
                cued = set()
                between_selections = True
            yield from group
            continue
        if between_selections:
            selection += 1
        between_selections = False
        if _TARGET in codes or _NONTARGET in codes:
            kind = TARGET if _TARGET in codes else NONTARGET
        elif labels and cued:
            kind = TARGET if labels & cued else NONTARGET
        else:
            yield from group
            continue
        marker = ":".join(event.trial_type or "" for event in group)
        first = group[0]
        yield replace(
            first, trial_type=kind, selection=selection, extra={"marker": marker, **first.extra}
        )


def _codes_of(group: Sequence[Event]) -> set[int]:
    return {code for event in group for code in _codes(event.trial_type)}


def _with_distant_classes(groups: list[list[Event]]) -> Iterator[list[Event]]:
    """Join to its flash a class code that was sent some time before it, or after it."""
    kinds = [_codes_of(group) & {_FLASH, _TARGET, _NONTARGET} for group in groups]
    marked = [number for number, own in enumerate(kinds) if own]
    flashes = {number for number in marked if kinds[number] == {_FLASH}}
    classes = {number for number in marked if _FLASH not in kinds[number]}
    pairs = list(itertools.pairwise(marked))
    before = {flash: other for other, flash in pairs if flash in flashes and other in classes}
    after = {flash: other for flash, other in pairs if flash in flashes and other in classes}

    def longest(joined: dict[int, int]) -> float:
        return max(
            (abs(groups[a][0].onset - groups[b][0].onset) for a, b in joined.items()), default=0
        )

    # The right pairing has more pairs, or else shorter ones: the wrong one spans the pauses.
    joined = min(before, after, key=lambda own: (-len(own), longest(own)))
    taken = set(joined.values())
    for number, group in enumerate(groups):
        if number not in taken:
            yield group + (groups[joined[number]] if number in joined else [])


def _together(events: Sequence[Event]) -> Iterator[list[Event]]:
    gaps = (b.onset - a.onset > _TOGETHER for a, b in itertools.pairwise(events))
    numbered = zip(itertools.accumulate(gaps, initial=0), events, strict=True)
    for _, group in itertools.groupby(numbered, lambda pair: pair[0]):
        yield [event for _, event in group]
