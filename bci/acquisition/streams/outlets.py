"""The LSL streams that we send."""

import json
from collections.abc import Mapping
from typing import Any

import pylsl

from bci.acquisition.source import StreamInfo
from bci.recording.conventions import as_json
from bci.recording.events import Event

#: The name and id of the stimuli that `--publish` sends. Other programs rely on it.
MARKERS = "bci-markers"
#: The name and id of the decisions that it sends. Other programs rely on this too.
DECISIONS = "bci-decisions"
#: The entry of a stream's description which says that it plays a recording.
REPLAYED = "replayed"


def text_outlet(name: str, kind: str = "Markers") -> pylsl.StreamOutlet:
    return pylsl.StreamOutlet(pylsl.StreamInfo(name, kind, 1, pylsl.IRREGULAR_RATE, "string", name))


def eeg_outlet(info: StreamInfo) -> pylsl.StreamOutlet:
    count = len(info.channels)
    stream = pylsl.StreamInfo(info.name, "EEG", count, info.sfreq, "float32", info.name)
    stream.set_channel_labels(list(info.channels))
    stream.set_channel_types("EEG")
    stream.set_channel_units("microvolts")
    if info.timed_by == "stamps":
        stream.desc().append_child_value(REPLAYED, "true")
    return pylsl.StreamOutlet(stream)


class Publisher:
    """Sends stimuli and decisions, as JSON, to LabRecorder and other programs."""

    def __init__(self) -> None:
        self._markers = text_outlet(MARKERS)
        self._decisions = text_outlet(DECISIONS, "Decisions")

    def stimulus(self, event: Event, time: float) -> None:
        self._markers.push_sample([as_json(event)], time)

    def decision(self, content: Mapping[str, Any]) -> None:
        self._decisions.push_sample([json.dumps(content, ensure_ascii=False)])

    def close(self) -> None:
        del self._markers, self._decisions
