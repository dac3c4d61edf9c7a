import io
import itertools

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import evtport as evt
from evtport import plots
from tests.reference import censored_pareto, close, columns, ignore_warnings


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


@ignore_warnings
@pytest.mark.parametrize(
    "draw", [plots.path, plots.fitted_tail, plots.pareto_quantiles, plots.quantiles]
)
def test_two_fits_on_one_axes_differ_in_colour_and_label(draw, fit):
    ax = draw(fit, Figure().add_subplot())
    earlier = list(ax.lines)
    added = draw(evt.fit_tail(censored_pareto(1000, seed=1), k=100), ax).lines[len(earlier) :]
    named = [line for line in added if not line.get_label().startswith("_")]
    assert named
    for attribute in ("get_color", "get_label"):
        assert not {getattr(x, attribute)() for x in named} & {
            getattr(x, attribute)() for x in earlier
        }


@ignore_warnings
@pytest.mark.parametrize("span", [1.5, 4, 12, 40, 300, 1e6])
def test_the_fitted_tail_has_a_band_a_mark_and_labels_that_do_not_touch(span):
    values = 1e5 * span ** (np.random.default_rng(0).exponential(size=300) / 7)
    fitted, figure = evt.fit_tail(values, k=150), Figure(figsize=(4.4, 3.5), layout="constrained")
    ax = plots.fitted_tail(fitted, figure.add_subplot(), exceedance=0.002)
    assert [fitted.isf(0.002), 0.002] in [line.get_xydata().tolist()[0] for line in ax.lines]
    outline = ax.collections[0].get_paths()[0].vertices
    lowest = outline[outline[:, 1] == outline[:, 1].min()]
    assert lowest[:, 0].min() == close(fitted.isf_interval(lowest[0, 1]).low)
    figure.draw_without_rendering()
    left, right = ax.get_xlim()
    labels = [
        x
        for x in ax.get_xticklabels(which="both")
        if x.get_text() and left <= x.get_position()[0] <= right
    ]
    boxes = sorted((x.get_window_extent() for x in labels), key=lambda box: box.x0)
    assert len(boxes) >= 2
    assert all(a.x1 < b.x0 for a, b in itertools.pairwise(boxes))


def test_the_mean_excess_has_the_band_of_a_mean_and_the_fits_threshold():
    x = columns("gpd")
    ax = plots.mean_excess(evt.fit_tail(x, "gpd", threshold=1), Figure().add_subplot())
    threshold, mean = ax.lines[0].get_xydata()[50]
    outline = ax.collections[0].get_paths()[0].vertices
    excess = x[x > threshold] - threshold
    assert outline[outline[:, 0] == threshold, 1].max() == close(
        mean + 1.959963984540054 * excess.std() / np.sqrt(excess.size)
    )
    assert ax.lines[1].get_xdata()[0] == 1


def test_a_sheet_has_a_title_no_flat_panel_and_no_empty_corner(fit):
    complete = plots.sheet(evt.fit_tail(censored_pareto(1000, censoring=None), k=100), level=0.99)
    titles = [ax.get_title() for ax in complete.axes]
    assert (titles[0], "Share of events in the tail" in titles) == (
        "Risk measures at level 0.99",
        False,
    )
    assert "Hill fit, k = 100" in complete.get_suptitle()
    last = plots.sheet(fit, evt.bootstrap(fit, 20, rng=0)).axes[-1].get_subplotspec()
    assert (last.is_last_row(), last.is_last_col()) == (True, True)


def test_group_names_stay_text():
    names = ["_hidden", r"$\nonsense$", "<b>"]
    comparison = evt.compare_tails(
        {x: censored_pareto(300, seed=i) for i, x in enumerate(names, 1)}, k=60
    )
    ax = plots.groups(comparison, Figure().add_subplot())
    ax.figure.draw_without_rendering()
    assert [text.get_text().split(":")[0] for text in ax.get_legend().get_texts()][:3] == names
