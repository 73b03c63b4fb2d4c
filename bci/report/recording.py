"""The sections about the recordings themselves."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bci.analysis.health import signal_health, stimulus_timing
from bci.analysis.plots import signal
from bci.base.errors import InputError, listing
from bci.evaluation.epochs import reaction_times
from bci.processing.quality import REMEDIES
from bci.recording.recording import Recording
from bci.report.inputs import ReportInputs
from bci.report.markup import Html, paragraph, picture, table

#: Losing more than this share of the epochs is worth a warning.
MANY_REJECTED = 0.1
#: The peaks are listed for this many of the clearest channels.
_PEAK_CHANNELS = 4


def overview(inputs: ReportInputs) -> Iterator[Html]:
    rows: list[list[object]] = [["file", "length", "rate", "channels", "stimuli", "profile"]]
    for recording in inputs.recordings:
        minutes, seconds = divmod(round(recording.n_samples / recording.sfreq), 60)
        size = [f"{minutes}:{seconds:02d}", f"{recording.sfreq:g} Hz", len(recording.channels)]
        profile = _part(recording, "profile").get("name") or "unknown"
        rows.append([recording.name, *size, len(recording.events), profile])
    yield table(rows)
    for recording in inputs.recordings:
        asked = {event.selection: event.attended for event in recording.events if event.attended}
        texts = {"asked for": "".join(asked.values()), "typed": recording.meta.get("text")}
        if said := [f"{what} “{text}”" for what, text in texts.items() if text]:
            yield paragraph(f"{recording.name}: {', '.join(said)}.")


def quality(inputs: ReportInputs) -> Iterator[Html]:
    health = signal_health(inputs.recordings)
    if not health.channels:
        raise InputError("There is less than a second of signal.")
    for verdict, remedy in REMEDIES.items():
        if names := [channel.name for channel in health.channels if channel.verdict == verdict]:
            inputs.add_finding(f"Channel {listing(names)}: {verdict}. {remedy}", good=False)
    if all(channel.verdict == "good" for channel in health.channels):
        inputs.add_finding("The signal is good on every channel.", good=True)
    if health.lost:
        inputs.add_finding(
            f"{health.lost:,} samples were lost. Check the amplifier's link.", good=False
        )
    worst_first = sorted(health.channels, key=lambda channel: channel.verdict == "good")
    yield table(
        [["channel", "verdict", "good for", "2–40 Hz (µV)", "mains (µV)"]]
        + [
            [
                channel.name,
                channel.verdict,
                f"{channel.good:.0%}",
                f"{channel.rms:.1f}",
                f"{channel.mains:.1f}",
            ]
            for channel in worst_first
        ]
    )
    if health.spectra:
        yield picture(signal.plot_spectra(health), "The median spectrum of each channel.")


def timing(inputs: ReportInputs) -> Iterator[Html]:
    noted = {
        recording.name: health
        for recording in inputs.recordings
        if (health := _part(recording, "health"))
    }
    if noted:
        keys = ("lost_samples", "dropped_frames", "rate", "vsync")
        yield table(
            [["file", "lost samples", "dropped frames", "measured rate (Hz)", "vsync"]]
            + [[name, *(_cell(health.get(key)) for key in keys)] for name, health in noted.items()]
        )
    if any(health.get("vsync") is False for health in noted.values()):
        inputs.add_finding("The display had no vsync, so onsets may be off by a frame.", good=False)
    found = stimulus_timing(inputs.recordings)
    if found is None:
        raise InputError("There are fewer than two stimuli.")
    low, high = (1000 * edge for edge in found.spread)
    yield paragraph(
        f"The median time between stimuli is {1000 * found.median:.1f} ms "
        f"(middle 95%: {low:.1f} to {high:.1f}; longest: {1000 * found.intervals.max():.1f})."
    )
    yield picture(signal.plot_timing(found), "Intervals; far outliers are drawn at the edge.")
    responses = reaction_times(
        [event for recording in inputs.recordings for event in recording.events]
    )
    responses = responses[~np.isnan(responses)]
    if len(responses):
        first, middle, third = 1000 * np.percentile(responses, [25, 50, 75])
        yield paragraph(
            f"{len(responses)} key presses came after a median of {middle:.0f} ms "
            f"(quartiles {first:.0f} and {third:.0f} ms)."
        )


def rejected(inputs: ReportInputs) -> Iterator[Html]:
    census = inputs.census
    lost = census.rejected.total()
    total = lost + census.usable
    summary = f"{lost} of {total} epochs were rejected."
    limit = inputs.artefact_limit
    large = census.large
    spoilt = census.spoilt
    counts = {"all": total, "rejected": lost, "with_artefacts": large, "left_out": spoilt}
    inputs.numbers["epochs"] = counts
    which = "They are" if spoilt == large else f"The largest {spoilt} of those are"
    used = "the averages and of training" if inputs.decoded.reject else "the averages"
    fate = f" {which} left out of {used}, but are still tested on." if large else ""
    yield paragraph(f"{summary} Of the others, {large} span over {limit:g} µV.{fate}")
    if large > spoilt:
        worst = census.worst_channel
        inputs.add_finding(
            f"{large} of {census.usable} epochs hold a blink, a movement or noise, most often on "
            f"{worst}. Only a tenth of the epochs are left out, so the rest distort the averages.",
            good=2 * large < census.usable,
            weak=True,
        )
    if lost:
        rows = [
            [why, count, f"{count / total:.1%}"] for why, count in census.rejected.most_common()
        ]
        yield table([["reason", "epochs", "share"], *rows])
    if lost > MANY_REJECTED * total:
        inputs.add_finding(f"{summary} The commonest reason: {rows[0][0]}.", good=False)


def averages(inputs: ReportInputs) -> Iterator[Html]:
    found = inputs.averages
    power = found.unit == "dB"
    caption = f"{'Mu power (8–13 Hz)' if power else 'Averages (0.5–20 Hz, causal)'} with 95% bands."
    if len(found.channels) > signal.MOST_CHANNELS:
        caption += f" These are the {signal.MOST_CHANNELS} clearest channels."
    yield picture(signal.plot_averages(found), caption)
    if not power:
        peaks = found.peaks()
        inputs.numbers["peaks"] = peaks
        clearest = [found.channels[row] for row in found.strongest(_PEAK_CHANNELS)]
        yield paragraph(
            "Peaks on the clearest channels. P3 is the highest peak from 200 to 600 ms, and N2 the "
            "deepest trough from 100 to 350 ms that comes before it. The causal filter delays "
            "them by about 10 ms."
        )
        yield table(
            [["average", "channel", "N2 (µV)", "N2 (ms)", "P3 (µV)", "P3 (ms)"]]
            + [
                [name, channel, *map(_peak_cell, own[channel].values())]
                for name, own in peaks.items()
                for channel in clearest
            ]
        )
    yield picture(signal.plot_scalp(found), "Scalp maps, seen from above with the nose up.")


def _part(recording: Recording, key: str) -> Mapping[str, Any]:
    part = recording.meta.get(key)
    return part if isinstance(part, Mapping) else {}


def _peak_cell(value: float | None) -> str:
    return "none" if value is None else f"{round(value, 1):g}"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "unknown"
    if isinstance(value, float):
        return f"{value:.2f}"
    return str(value)
