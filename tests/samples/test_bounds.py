import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import evtport as evt

X = 1 / np.random.default_rng(1).random(600) ** 0.4
LIMIT = np.quantile(X, 0.3)
HIDDEN = evt.Sample.between(np.where(X < LIMIT, -np.inf, X), np.maximum(X, LIMIT))
CLASSES = evt.Sample.between(np.floor(X), np.floor(X) + 1)
FITS = {
    method: lambda x, method=method, k=100: evt.fit_tail(x, method, k=k)
    for method in ("hill", "moment", "uh", "km", "epd", "gpd_pwm")
} | {
    "hall": lambda x, k=100: evt.risk.fit_hall(x, k),
    "weibull": lambda x, k=100: evt.fit_weibull_tail(x, k),
}

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")


@pytest.mark.parametrize("name", FITS)
def test_bounds_below_the_threshold_change_nothing_and_others_are_refused(name):
    fit = FITS[name](HIDDEN)
    assert fit.isf(1e-3) == FITS[name](X).isf(1e-3)
    assert fit.sf(1.001 * LIMIT) == FITS[name](X).sf(1.001 * LIMIT)
    for question in (lambda: fit.isf(0.9), lambda: fit.sf(1.05), lambda: evt.risk.cte(fit, 0.1)):
        with pytest.raises(evt.InputError, match="bounds alone"):
            question()
    for sample, k in ((HIDDEN, 500), (CLASSES, 100)):
        with pytest.raises((evt.InputError, evt.FitError)):
            FITS[name](sample, k=k)


@pytest.mark.parametrize("method", ["hill", "gpd", "adaptive"])
def test_a_chosen_threshold_gives_way_to_the_bounds(method):
    limit = np.quantile(X, 0.9)
    sample = evt.Sample.between(np.where(limit > X, -np.inf, X), np.maximum(X, limit))
    fit = evt.fit_tail(sample, method)
    assert fit.threshold >= limit
    assert fit.sf(fit.threshold) == pytest.approx(np.mean(fit.threshold < X), rel=0.1)
    with pytest.raises(evt.InputError, match="bounds alone"):
        evt.fit_tail(CLASSES, method)


def test_what_needs_every_value_refuses():
    for call in (evt.fit_gumbel_ar, evt.gpd_test, lambda x: evt.fit_gev(x, "pwm")):
        with pytest.raises(evt.InputError, match="bounds alone"):
            call(HIDDEN)
    assert evt.tail_path(HIDDEN).gamma[[100, 500]].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("low", "high", "cause"),
    [
        ([1, 3], [2, 2], "position 1, low exceeds"),
        ([1, np.nan], [2, 2], "missing"),
        ([-np.inf], [np.inf], "neither"),
        ([1], [2, 3], "length"),
    ],
)
def test_bad_bounds(low, high, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.Sample.between(low, high)


def test_files_give_bounds_in_cells_or_in_two_columns():
    cells = evt.read_sample(io.StringIO("x\n<0.8\n2.5\n≤ 1\n>9\n"))
    text = "a,b,n\n,0.8,1\n2.5,2.5,1\n-inf,1,1\n9,Inf,1\n"
    for sample in (cells, evt.read_sample(io.StringIO(text), low="a", high="b", counts="n")):
        assert_array_equal(sample.low, [-np.inf, 2.5, -np.inf, 9])
        assert_allclose(sample.values, [0.8, 2.5, 1, 9])
        assert sample.event.tolist() == [True, True, True, False]
    assert evt.read_sample(io.StringIO("x\n<0.8\n2.5\n3\n"), zero="<0.8").values[0] == 0
    with pytest.raises(evt.InputError, match="line 3: the lower bound exceeds"):
        evt.read_sample(io.StringIO("a,b\n1,2\n3,2\n"), low="a", high="b")
    with pytest.raises(evt.InputError, match=r"line 2: .* bound with <"):
        evt.read_sample(io.StringIO("x,d\n5,<1\n6,2\n"), value="x", entry="d")


def test_the_report_and_the_plots_never_take_a_bound_for_a_value(tmp_path):
    evt.write_report(HIDDEN, tmp_path / "page.html")
    with pytest.raises((evt.InputError, evt.FitError), match="bounds alone"):
        evt.write_report(CLASSES, tmp_path / "page.html")
    ax = evt.plots.mean_excess(HIDDEN, Figure().add_subplot())
    assert min(ax.lines[0].get_xdata()) >= LIMIT
