"""Bridge a vendor's read-a-block function to LSL, as a BA1008 with its converter needs.

Call `bridge` with your driver's function, then use `bci check --profile ba1008`.
"""

from collections.abc import Callable

import numpy as np
import pylsl

CHANNELS = ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8"]


def bridge(
    read_block: Callable[[], np.ndarray | None],
    gain: float,
    sfreq: float = 128.0,
    name: str = "BA1008",
) -> None:
    """Send blocks until `read_block` returns None.

    `read_block` waits for the next block, and returns samples × channels in volts at the
    converter. `gain` is the amplifier's, such as 10,000.
    """
    info = pylsl.StreamInfo(name, "EEG", len(CHANNELS), sfreq, "float32", source_id=name)
    info.set_channel_labels(CHANNELS)
    info.set_channel_units("microvolts")
    outlet = pylsl.StreamOutlet(info)
    while (volts := read_block()) is not None:
        # The stamp is that of the block's last sample.
        outlet.push_chunk(np.float32(volts * 1e6 / gain), pylsl.local_clock())
