import evtport as evt
from evtport import rcompat as r


def hill(d):
    age, died = d.to_numpy()[r.order(d.age, decreasing=True)[:31] - 1].T
    return r.sum(r.log(age[:30] / age[30])) / r.sum(died[:30])


def test_conditional(r_golden):
    d = r_golden("channing.R", "men").value
    lifetimes = evt.kaplan_meier(evt.Sample(d.age, event=d.died))
    censoring = evt.kaplan_meier(evt.Sample(d.age - 0.01 * d.died, event=1 - d.died))
    rng = r.RRandom(11)
    b = r.censboot(d, hill, R=199, F_surv=lifetimes, G_surv=censoring, sim="cond", rng=rng)
    r_golden("channing.R", "conditional", d, seed=11).check(b.t, rng=rng)
