"""The port beside the clean API: where they agree, and how the port says where it is wrong."""

import numpy as np
import pytest

import evtport as evt
from evtport.plots.memoire import run_figures
from tests import golden
from tests.reference import censored_pareto, close

RUNS = [name for name, case in golden.CASES.items() if case["program"] != "sweep"]
SMALL = {"R": 5, "R1": 100}


@pytest.mark.parametrize("name", RUNS)
def test_the_clean_path_equals_the_golden_hills_wherever_k_splits_no_mixed_tie(name):
    stored = golden.stored(name)
    z, delta, hills = (golden.numbers(stored[key]) for key in ("z", "delta", "hills"))
    path = evt.tail_path(evt.Sample(z, event=delta)).gamma.to_numpy()
    top = np.sort(z)[::-1]
    splits_a_mixed_tie = (top[1:] == top[:-1]) & [np.ptp(delta[z == x]) > 0 for x in top[1:]]
    has_estimate = np.isfinite(hills) & (hills > 1e-12)
    assert path[has_estimate & ~splits_a_mixed_tie] == close(
        hills[has_estimate & ~splits_a_mixed_tie], rel=1e-9
    )
    assert np.isnan(path[~has_estimate & ~splits_a_mixed_tie]).all()


@pytest.mark.parametrize(
    ("options", "phrase"),
    [({"gamma1": 0.35}, "take log10"), ({"log": "natural"}, "which you left at 0.35")],
)
def test_a_run_and_its_figures_warn_of_each_quirk(options, phrase):
    sample = censored_pareto(60)
    with pytest.warns(evt.EvtportWarning, match=phrase) as caught:
        result = evt.memoire.run(data=(sample.values, sample.event), **SMALL, **options)
    assert len(caught) == 1
    for figure in run_figures(result, simulated=False).values():
        assert phrase in figure.get_supxlabel()


def test_a_simulated_run_with_the_natural_logarithm_has_no_warning():
    assert evt.memoire.run(n=60, log="natural", **SMALL).warnings == ()


def test_the_curves_of_the_double_bootstrap_have_the_variance_of_a_pareto_law():
    """Hill at k less Hill at k / 2 has the variance γ² / k."""
    values = ((np.arange(5000) + 0.5) / 5000) ** -0.5
    curves = evt.fit_tail(values, k="double_bootstrap").mse_curves
    assert sorted(set(curves["size"])) == [2322, 3408]
    assert (curves.mse * curves.k).median() == close(0.25, rel=0.12)
    assert evt.fit_tail(values).mse_curves is None
