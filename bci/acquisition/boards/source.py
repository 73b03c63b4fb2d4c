"""Any BrainFlow board as a source."""

from dataclasses import dataclass

import numpy as np

from bci.acquisition.boards.driver import BoardConnection, describe, plain_name
from bci.acquisition.boards.reopening import ReopeningBoard
from bci.acquisition.profiles import Profile
from bci.acquisition.source import Chunk, StreamInfo
from bci.acquisition.wiring import wire
from bci.base.errors import warn
from bci.base.settings import validate


@dataclass(frozen=True)
class _Packets:
    """How a board numbers its packets, and how many samples each holds."""

    counter_period: int = 2**32
    counter_step: int = 1
    samples: int = 1


#: The boards whose packet counter is known.
_COUNTERS = {
    "synthetic": _Packets(256),
    "cyton": _Packets(256),
    "cyton-daisy": _Packets(256, counter_step=2),
    "unicorn": _Packets(2**32),
    # The hundreds of a Ganglion's number tell how the packet is compressed.
    **dict.fromkeys(("ganglion", "ganglion-native"), _Packets(100, samples=2)),
    **dict.fromkeys(("muse-2", "muse-s", "muse-2016"), _Packets(2**16, samples=12)),
    **dict.fromkeys(("muse-2-bled", "muse-s-bled", "muse-2016-bled"), _Packets(2**16, samples=12)),
}
_NOT_EEG = ("analog", "other", "marker")


class BrainFlowSource:
    """The board named by the profile's `[connection]`."""

    def __init__(self, profile: Profile) -> None:
        connection = validate(
            BoardConnection, profile.connection, f"[connection] of {profile.name}"
        )
        name = plain_name(connection.master_board or connection.board)
        layout = describe(name)
        self._rows = list(layout.get("eeg_channels", ()))
        labels = [*layout.get("eeg_names", "").split(","), *[""] * len(self._rows)]
        labels = labels[: len(self._rows)]
        eeg = [True] * len(self._rows)
        for kind in _NOT_EEG:
            rows = layout.get(f"{kind}_channels", np.atleast_1d(layout.get(f"{kind}_channel", [])))
            self._rows += list(rows)
            labels += [f"{kind}{number}" for number in range(1, len(rows) + 1)]
        eeg += [False] * (len(labels) - len(eeg))
        self._wiring = wire(profile, labels, eeg, f"the board '{name}'")
        self._scales = np.full(len(labels), profile.scale or 1.0)
        self._counter = layout["package_num_channel"] if name in _COUNTERS else None
        packets = _COUNTERS.get(name, _Packets(samples=profile.packet_samples or 1))
        self.info = StreamInfo(
            layout["name"],
            # Some boards change their rate by a command, and BrainFlow does not know of it.
            profile.sfreq if profile.sfreq and connection.config else layout["sampling_rate"],
            self._wiring.channels,
            self._wiring.aux,
            packets.counter_period,
            packets.counter_step,
            packets.samples,
        )
        self.displaced = self._wiring.displaced
        self._board = ReopeningBoard(connection)
        try:
            if self._board.adjustment:
                warn(self._board.adjustment)
        except BaseException:
            self.close()
            raise

    def read(self, timeout: float) -> Chunk:
        if not (polled := self._board.poll(timeout)):
            return Chunk.empty(self.info)
        rows, times, restarted = polled
        counter = None if self._counter is None else rows[self._counter] % self.info.counter_period
        return Chunk(self._wiring.apply(rows[self._rows], self._scales), times, counter, restarted)

    def close(self) -> None:
        self._board.close()
