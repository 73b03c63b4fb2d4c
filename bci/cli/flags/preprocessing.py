"""The flags of every command that cuts epochs for a classifier."""

from typing import Annotated, Any

import typer

from bci.base.errors import InputError


def preprocessing_flags(
    band: Annotated[
        str | None, typer.Option(metavar="LOW,HIGH", help="The filter's edges, in Hz.")
    ] = None,
    rate: Annotated[float | None, typer.Option(metavar="HZ", help="The epochs' rate.")] = None,
    order: Annotated[
        int | None, typer.Option(metavar="N", help="The filter's order at both edges.")
    ] = None,
    reject: Annotated[
        str | None,
        typer.Option(metavar="UV|none", help="Don't train on epochs that span more µV than this."),
    ] = None,
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="A paper's filter and epochs: onishi.")
    ] = None,
) -> dict[str, Any]:
    """Return the changes to a classifier's `Features`."""
    given = {"sfreq": rate, "order": order, "high_pass_order": order, "preset": preset}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    try:
        if band is not None:
            changes["l_freq"], changes["h_freq"] = map(float, band.split(","))
    except ValueError:
        raise InputError(f"--band {band} is not two numbers. Write it like 0.5,12.") from None
    try:
        if reject is not None:
            changes["reject"] = None if reject.lower() in ("none", "off", "0") else float(reject)
    except ValueError:
        raise InputError(f"--reject {reject} is no size. Give µV, such as 100, or none.") from None
    return changes
