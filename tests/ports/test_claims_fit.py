import evtport as evt
from evtport.rpackages import evd


def test_tail_fit(r_golden):
    loss = evt.datasets.load("liability_losses").values
    fit = evd.fpot(loss, threshold=100_000)
    golden = r_golden("claims_fit.R", "tail_fit", loss)
    golden.check(fit, only=["estimate", "deviance"], digits=7)
