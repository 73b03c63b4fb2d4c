"""A loudspeaker that a test can listen to: ALSA's file plug-in."""

from bci.outputs import tones


class Loudspeaker:
    """It is unplugged at first."""

    def __init__(self, folder):
        self.config = folder / "alsa.conf"
        self.config.touch()
        self._heard = folder / "heard.raw"
        self._heard.touch()

    def plug_in(self):
        sink = f'file "|/bin/cat >> {self._heard}" format raw'
        self.config.write_text(f"pcm.!default {{ type file slave.pcm {{ type null }} {sink} }}")

    def heard(self):
        return self._heard.read_bytes()

    def has_played(self, sound):
        wholes = [tones.samples_of(sound.value, rate) for rate in (44100, 48000)]
        return lambda: any(whole[:60000] in self.heard() for whole in wholes)

    def forget(self):
        self._heard.write_bytes(b"")
