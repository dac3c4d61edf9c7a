"""The rows of docs/coming-from-r.md that R's own packages can confirm here."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import evtport as evt
from evtport.inference.replicates import summarise
from tests.reference import censored_pareto, close, columns, ignore_warnings

pytestmark = ignore_warnings


def test_r_reads_a_written_path_unchanged(r, tmp_path):
    path = evt.tail_path(evt.Sample(np.r_[columns("frechet"), 0, -1]), "moment")
    evt.write_csv(path, tmp_path / "path.csv")
    theirs = r("as.list(read.csv(file))", file=str(tmp_path / "path.csv"))
    assert list(theirs) == ["k", *path.columns]
    assert_array_equal(np.array(list(theirs.values())).T, path.reset_index())


def test_survfit(r):
    raw = censored_pareto(200)
    z, event = raw.values.round(1), raw.event
    fit = 'survival::survfit(survival::Surv(z, event) ~ 1, conf.type = "log-log")'
    theirs = r(f'unclass({fit})[c("surv", "lower", "upper")]', z=z, event=event + 1)
    ours = evt.kaplan_meier(evt.Sample(z, event=event))
    assert ours.survival == close(theirs["surv"])
    assert list(ours.sf_interval(ours.values[5])) == close([theirs["lower"][5], theirs["upper"][5]])
    median = r("quantile(survival::survfit(survival::Surv(1:4) ~ 1), 0.5, conf.int = FALSE)")
    assert (median, evt.kaplan_meier([1, 2, 3, 4]).isf(0.5)) == (2.5, 2)


def test_boot_ci(r):
    replicates = np.random.default_rng(0).gamma(4, size=999)
    code = """made <- boot::boot(1:9, function(d, i) mean(d[i]), R = 999)
              made$t[] <- t; made$t0 <- 3
              ends <- boot::boot.ci(made, type = c("norm", "perc"))
              list(normal = ends$normal[2:3], percent = ends$percent[4:5],
                   type7 = quantile(t, c(0.025, 0.975)))"""
    theirs, ours = r(code, t=replicates), summarise(3.0, replicates)
    assert list(ours.confidence_interval(method="normal")) == close(theirs["normal"])
    assert list(ours.confidence_interval()) == close(theirs["type7"])
    assert np.quantile(ours.distribution, [0.025, 0.975], method="weibull") == close(
        theirs["percent"]
    )
    assert list(ours.confidence_interval()) != close(theirs["percent"])


def test_evd_shares_our_sign_and_our_strict_threshold(r):
    x = columns("gpd").round(1)
    code = """pot <- evd::fpot(x, 1)
              list(gev = evd::fgev(x)$estimate, pot = pot$estimate, above = pot$nat)"""
    theirs, gev, pot = r(code, x=x), evt.fit_gev(x), evt.fit_tail(x, "gpd", threshold=1)
    assert [gev.loc, gev.scale, gev.gamma] == pytest.approx(theirs["gev"], abs=1e-3)
    assert [pot.scale, pot.gamma, pot.k] == pytest.approx(
        [*theirs["pot"], *theirs["above"]], abs=1e-3
    )
    assert gev.return_level(50) == close(
        r("evd::qgev(0.98, p[1], p[2], p[3])", p=[gev.loc, gev.scale, gev.gamma])[0]
    )
