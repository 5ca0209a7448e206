"""A few of the draws of `make invariance`."""
import copy

import numpy as np
import pytest

from invariance.answers import differences
from invariance.invariances import INVARIANCES, Trial
from invariance.problems import draw

SEEDS = [0, 2, 4, 5, 7, 8, 9, 10, 12, 17, 30, 41]


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    return {seed: Trial(seed, tmp_path_factory.mktemp(f"draw-{seed}")) for seed in SEEDS}


@pytest.mark.parametrize("seed, name", [(seed, name) for seed in SEEDS for name in INVARIANCES
                                        if INVARIANCES[name].holds_for(draw(seed))])
def test_the_answer_does_not_change(seed, name, trials):
    what, difference = trials[seed].worst_difference(name)
    assert difference <= trials[seed].bound_of(name), what


def test_every_invariance_has_a_draw():
    for name, invariance in INVARIANCES.items():
        assert any(invariance.holds_for(draw(seed)) for seed in SEEDS), name


def test_a_small_change_to_any_result_is_seen(trials):
    for trial in trials.values():
        changed = copy.deepcopy(trial.answer)
        for values in (changed.times, changed.profile, *changed.fields.values(),
                       *changed.monitors.values()):
            values += 2e-4 * max(0.1, np.abs(values).max())
        assert min(differences(changed, trial.answer).values()) > trial.bound
