"""The simulated participant as a source."""

import contextlib
from dataclasses import replace

import numpy as np
from pylsl import local_clock

from bci.acquisition.feed import Feed
from bci.acquisition.pace import Pace
from bci.acquisition.profiles import Profile
from bci.acquisition.source import Chunk, StreamInfo
from bci.base.advice import advise
from bci.base.errors import InputError
from bci.simulation.participant import Participant

DEFAULT_CHANNELS = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_BOARD_SFREQ = 250.0
_BOARD_CHANNELS = 16
#: The synthetic board's own sine waves reach 160 µV; this much of them stays as interference.
_BOARD_SHARE = 0.004


class SimulatedSource:
    """The participant, wearing the profile's montage.

    In real time they sit on BrainFlow's synthetic board, which gives the samples their pace,
    stamps and packet counter. The board has one rate and can't be hurried, so for another rate
    or speed the samples are counted out on a clock of their own, which `now` tells.
    """

    def __init__(self, profile: Profile, speed: float = 1.0, seed: int | None = None) -> None:
        channels = profile.inputs or profile.channels or DEFAULT_CHANNELS
        sfreq = profile.sfreq or _BOARD_SFREQ
        self.info = StreamInfo("simulated participant", sfreq, channels, counter_period=256)
        if speed != 1:
            self.info = replace(self.info, timed_by="stamps")
        self.participant = Participant(channels, sfreq, profile.participant.auc, seed)
        self._speed = speed
        self._pace = Pace(speed)
        self._block = max(1, round(sfreq * (0.01 if speed == 1 else 0.05)))
        self._count = 0
        self._start: float | None = None if speed == 1 else 0.0
        self._board = None
        if speed == 1 and sfreq == _BOARD_SFREQ and len(channels) <= _BOARD_CHANNELS:
            from bci.acquisition.boards.driver import Board, BoardConnection

            self._board = Board(BoardConnection(board="synthetic", other_info=str(id(self))))

    def now(self) -> float:
        return local_clock() if self._speed == 1 else self._count / self.info.sfreq

    def read(self, timeout: float) -> Chunk:
        if self._board:
            rows = self._board.poll(timeout)
            layout = self._board.layout
            if not rows.size:
                return Chunk.empty(self.info)
            hum = _BOARD_SHARE * rows[layout["eeg_channels"][: len(self.info.channels)]]
            data = self.participant.generate(rows.shape[1]) + hum
            return Chunk(data, self._board.times(rows), rows[layout["package_num_channel"]])
        if self._start is None:
            self._start = local_clock()
        count = 0
        while self._pace.allows(self._block / self.info.sfreq, 0 if count else timeout):
            count += self._block
            if self._speed != 1:
                break
        times = self._start + (self._count + np.arange(count)) / self.info.sfreq
        self._count += count
        return Chunk(self.participant.generate(count), times) if count else Chunk.empty(self.info)

    def close(self) -> None:
        if self._board:
            self._board.close()


def open_feed(
    profile: Profile, speed: float = 1.0, seed: int | None = None
) -> tuple[Feed, Participant | None]:
    """Open a profile's feed; return it with the simulated participant, if they are its source."""
    if profile.source == "simulated":
        source = SimulatedSource(profile, speed, seed)
        with contextlib.ExitStack() as failure:
            failure.callback(source.close)
            feed = Feed(profile, source, source.now)
            failure.pop_all()
        return feed, source.participant
    if speed != 1:
        raise InputError(
            advise(
                terminal=f"--speed needs a simulated source, and the profile {profile.name} is a "
                "device. Leave it out, or add --set source=simulated.",
                console=f"The profile {profile.name} is a device, and runs only in real time.",
            )
        )
    return Feed(profile), None
