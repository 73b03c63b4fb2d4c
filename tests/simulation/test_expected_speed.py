from dataclasses import replace

import numpy as np
import pytest

from bci.models.training import train
from bci.simulation.comparison import Simulation, cross_validated
from bci.simulation.expected_speed import enough, expected_letters_per_minute
from tests.synthetic import speller_recording


@pytest.fixture(scope="module")
def model():
    return train(speller_recording("CALIBRATE", rounds=10, size=3.5))


def length(model, auc):
    """After how many selections a calibration ends, whose AUC is `auc(selections)`."""
    models = []
    for count in range(3, 21):
        held = replace(model.held_out, labels=np.tile([1, 0, 0, 0, 0, 0], 20 * count))
        models.append(replace(model, auc=auc(count), usable=auc(count) > 0.6, held_out=held))
        if enough(models):
            break
    return count


def test_a_clear_response_calibrates_sooner_than_a_weak_one(model):
    lengths = [length(model, lambda _, auc=auc: auc) for auc in (0.97, 0.88, 0.7)]
    assert 5 == lengths[0] < lengths[1] < lengths[2] == 20


def test_a_calibration_goes_on_while_it_improves(model):
    assert length(model, lambda count: min(0.8 + 0.015 * count, 0.98)) > 12


def test_a_calibration_at_chance_is_given_up_only_after_a_fair_try(model):
    assert length(model, lambda _: 0.5) == 12


def test_the_expected_rate_is_near_the_simulated_one(model):
    simulation = Simulation("Could you close the door and bring me some water")
    simulated = simulation.run(cross_validated(model)).per_minute
    assert expected_letters_per_minute(model) == pytest.approx(simulated, rel=0.25)
    assert expected_letters_per_minute(model, 0.3) < expected_letters_per_minute(model)
    assert expected_letters_per_minute(replace(model, usable=False)) == 0
