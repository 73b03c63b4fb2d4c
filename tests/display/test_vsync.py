"""Recognising vsync, on modelled screens and computers."""

import math

import numpy as np
import pytest

from bci.display.vsync import draws_in_software, refresh_rate


class Computer:
    """A flip costs `cost`, and waits for a screen of `rate`, if any.

    Other programs hold up a share `busy` of the flips.
    """

    def __init__(self, seed, rate=None, cost=0.001, busy=0.0):
        self.now, self.rate, self.cost, self.busy = 0.0, rate, cost, busy
        self.rng = np.random.default_rng(seed)

    def work(self, seconds):
        self.now += seconds

    def flip(self):
        self.work(self.cost)
        if self.rate:
            self.now = math.ceil(self.now * self.rate) / self.rate
        self.now += self.rng.uniform(0, 0.0002)
        self.now += self.rng.uniform(0, 0.02) * (self.rng.random() < self.busy)
        return self.now


class SharedComputer(Computer):
    """It has no vsync, and runs us for one turn of 4 ms in every `turns`."""

    def __init__(self, seed, turns, cost):
        super().__init__(seed, cost=cost)
        self.turns, self.used = turns, 0.0

    def work(self, seconds):
        whole, self.used = divmod(self.used + seconds, 0.004)
        self.now += seconds + whole * 0.004 * (self.turns - 1)


@pytest.mark.parametrize("rate", [24, 30, 50, 59.94, 75, 120, 144, 240])
@pytest.mark.parametrize("busy", [0.0, 0.05])
def test_a_screen_is_recognised_with_its_rate(rate, busy):
    for seed in range(20):
        computer = Computer(seed, rate, busy=busy)
        assert refresh_rate(computer.flip, computer.work) == pytest.approx(rate, rel=0.02)


@pytest.mark.parametrize("cost", [0.0005, 0.002, 0.004, 0.008, 1 / 60, 1 / 30])
def test_even_flips_without_a_screen_are_not_vsync(cost):
    for seed in range(20):
        shared = [SharedComputer(seed, turns, cost) for turns in (2, 3, 4)]
        for computer in [Computer(seed, cost=cost), Computer(seed, cost=cost, busy=0.3), *shared]:
            assert refresh_rate(computer.flip, computer.work) is None


def test_only_renderers_without_a_graphics_card_are_ruled_out():
    assert draws_in_software("llvmpipe (LLVM 15.0.6, 256 bits)")
    assert draws_in_software("GDI Generic")
    assert not draws_in_software("AMD Radeon Graphics (renoir, LLVM 15.0.6, DRM 3.49)")
