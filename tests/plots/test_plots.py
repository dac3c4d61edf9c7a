import io

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import evtport as evt
from evtport import plots
from tests.reference import censored_pareto, close, columns


@pytest.fixture(scope="module")
def fit():
    return evt.fit_tail(censored_pareto(1000), k=100)


@pytest.mark.parametrize(
    "draw",
    [
        plots.path,
        plots.event_share,
        plots.pareto_quantiles,
        plots.weibull_quantiles,
        plots.fitted_tail,
        plots.quantiles,
    ],
)
def test_a_plot_takes_and_returns_an_axes(draw, fit):
    ax = Figure().add_subplot()
    assert draw(fit, ax) is ax
    assert ax.lines and ax.get_xlabel() and ax.get_ylabel()


def test_without_an_axes_a_new_one_is_made(fit):
    assert plots.bootstrap_distribution(evt.bootstrap(fit, 50, rng=0)) is pyplot.gca()
    pyplot.close("all")


def test_the_path_marks_the_fit(fit):
    curve, mark = plots.path(fit, Figure().add_subplot()).lines
    assert mark.get_xydata().tolist() == [[100, fit.gamma]]
    assert curve.get_xydata()[99] == close([100, fit.gamma])


def test_the_pareto_plot_undoes_censoring():
    points = (
        plots.pareto_quantiles(censored_pareto(50_000), Figure().add_subplot())
        .lines[0]
        .get_xydata()
    )
    assert np.polyfit(*points[200:].T, 1)[0] == pytest.approx(0.5, abs=0.02)


def test_mean_excess_is_the_plain_mean():
    x = columns("gpd")
    points = plots.mean_excess(x, Figure().add_subplot()).lines[0].get_xydata()
    assert points[:, 1] == close([(x[x > u] - u).mean() for u in points[:, 0]])


@pytest.mark.parametrize("label", ["Paid ($) in $", "=SUM(A1)", r"$\nonsense$"])
def test_a_column_name_stays_text(fit, label):
    figure, picture = plots.sheet(fit, label=label), io.StringIO()
    with pyplot.rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format="svg")
    assert f">{label}</text>" in picture.getvalue()


def test_the_generalised_quantile_plot_has_the_thesiss_points():
    values = np.array([9.0, 5, 4, 2, 1])
    uh = [values[j] * np.log(values[:j] / values[j]).mean() for j in range(1, 5)]
    x, y = evt.plots.generalised_quantiles(values, Figure().add_subplot()).lines[0].get_data()
    assert np.c_[x, y] == pytest.approx(np.log(np.c_[6 / np.arange(1, 5), uh]))
