import numpy as np

from evtport import rcompat as r


def test_simulate(r_golden):
    stream = r.RRandom(3, kind="L'Ecuyer-CMRG")
    golden = r_golden("streams.R", "simulate", workers=4, seed=stream)
    estimates = np.empty((50, 4))
    for worker in range(4):
        stream = stream.next_stream()
        rng = r.RRandom.from_state(stream.state)  # a copy, so that stream stays at its start
        for run in range(50):
            z = r.sort(1 / rng.rgamma(400, shape=2))
            event = rng.rbinom(400, 1, 0.7)
            estimates[run, worker] = r.mean(r.log(z[360:] / z[359])) / r.mean(event[360:])
    golden.check(estimates, rng=rng)
