"""`bci check`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from bci.base.errors import InputError, listing
from bci.cli import common, running

if TYPE_CHECKING:
    from bci.session.runs.checking import Check
    from bci.session.runs.photodiode import MeasuredDelay


def command(
    profile: running.Profile,
    seconds: Annotated[float, typer.Option(help="How long to watch the signal.")] = 5.0,
    timing: Annotated[
        bool, typer.Option("--timing", help="Measure the screen's delay with a photodiode.")
    ] = False,
    flashes: Annotated[int, typer.Option(min=3, help="How many flashes --timing shows.")] = 40,
    save: Annotated[
        bool, typer.Option("--save", help="Keep the delay in your own copy of the profile.")
    ] = False,
    screen: running.Screen = 1,
    headless: running.Headless = False,
    speed: running.Speed = "1",
    overrides: running.Set = None,
    as_json: common.Json = False,
) -> None:
    """Check the electrodes, rate and loss, or the timing."""
    from bci.acquisition.profiles import load_profile, save_profile
    from bci.base.settings import parse_overrides
    from bci.session.runs.checking import check
    from bci.session.runs.photodiode import MeasuredDelay, check_timing
    from bci.session.setup import RunOptions

    if save and not timing:
        raise InputError("--save keeps the delay that --timing measures. Add --timing.")
    rig = load_profile(profile, parse_overrides(overrides or []))
    with running.terminal() as watcher:
        options: RunOptions = {"watcher": watcher, "headless": headless, "speed": speed}
        options |= {"screen": screen, "console": False}
        found = check_timing(rig, flashes, **options) if timing else check(rig, seconds, **options)
    if not isinstance(found, MeasuredDelay):
        common.emit({**asdict(found), "ok": found.ok}, _describe_signal(found), as_json)
        return
    saved = save_profile(load_profile(rig, {"delay": round(found.delay, 4)})) if save else None
    advice = f"Saved in {saved}." if saved else "Add --save to keep the delay in your profile."
    common.emit({**asdict(found), "saved": saved}, f"{_describe_timing(found)}\n{advice}", as_json)


def _describe_signal(check: "Check") -> str:
    from bci.processing.quality import REMEDIES

    rows = [[q.name, q.verdict, f"{q.rms:.1f}", f"{q.mains:.1f}"] for q in check.channels]
    lines = [
        f"{check.stream}: {check.rate:.2f} Hz (nominal {check.sfreq:g}), {check.loss:.2%} lost",
        common.table([["channel", "verdict", "µV RMS", "mains µV"], *rows]),
        *check.problems,
    ]
    for fault, remedy in REMEDIES.items():
        if names := [quality.name for quality in check.channels if quality.verdict == fault]:
            lines.append(f"{listing(names)}: {fault}. {remedy}")
    return "\n".join([*lines, "All is well." if check.ok else "Not ready."])


def _describe_timing(timing: "MeasuredDelay") -> str:
    lines = [
        f"Delay {1000 * timing.delay:.1f} ms, jitter {1000 * timing.jitter:.1f} ms "
        f"({timing.seen} of {timing.flashes} flashes seen)."
    ]
    if timing.vsync is False:
        lines.append("The screen has no vsync, which adds jitter.")
    if timing.jitter > 0.01:
        lines.append("Jitter above 10 ms blurs the responses. Close other programs, and try again.")
    return "\n".join(lines)
