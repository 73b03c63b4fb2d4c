"""Whether spelling shows its flashes in another way than a model's calibration did."""

from collections.abc import Sequence
from pathlib import PurePath

from bci.models.model import Model
from bci.models.presentation import are_alike, describe_flashes, in_milliseconds


def mismatch(
    model: Model,
    keyboard_rows: Sequence[Sequence[str]],
    flash: str | Sequence[str],
    interval: float,
) -> str | None:
    """Say how spelling differs from a model's calibration, if that is known and may matter.

    Parameters
    ----------
    model
        The model that is about to spell.
    keyboard_rows
        The symbols of spelling's keyboard, row by row.
    flash
        Its kind of flash, or several: ``"letter"``, a picture's name, or a picture file.
    interval
        Its seconds from one flash to the next.

    Returns
    -------
    str or None
        A notice that names each difference and the remedy.
    """
    known = model.presentation
    n_keys = sum(map(len, keyboard_rows))
    names = [flash] if isinstance(flash, str) else flash
    kinds = sorted({PurePath(name).stem for name in names})
    differences = []
    if known.keys and not are_alike([len(known.keys), n_keys]):
        differences.append((f"a keyboard of {len(known.keys)} keys", f"{n_keys} keys"))
    if known.flashes and not set(kinds) <= set(known.flashes):
        differences.append((describe_flashes(known.flashes), describe_flashes(kinds)))
    if known.interval and not are_alike([known.interval, interval]):
        before = in_milliseconds(known.interval)
        after = in_milliseconds(interval)
        differences.append((f"a flash every {before}", f"a flash every {after}"))
    if not differences:
        return None
    then, now = (" and ".join(side) for side in zip(*differences, strict=True))
    return (
        f"{model.name} was calibrated with {then}, but this run has {now}. "
        "If typing is slow or wrong, calibrate again with the settings that you spell with."
    )
