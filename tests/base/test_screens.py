import itertools
import sys

import pytest

from bci.base.screens import numbered

LEFT = (-1920, 0)
MAIN = (0, 0)
RIGHT = (2560, -200)


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_screens_get_the_same_numbers_in_whatever_order_a_toolkit_lists_them(monkeypatch, platform):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        orders = [numbered(o, tuple) for o in itertools.permutations([LEFT, MAIN, RIGHT])]
    assert orders == [[MAIN, LEFT, RIGHT]] * 6


def test_the_main_screen_of_x11_stays_first_and_its_mirror_is_no_second_screen(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "linux")
        order = numbered([RIGHT, MAIN, RIGHT], tuple)
    assert order == [RIGHT, MAIN]
