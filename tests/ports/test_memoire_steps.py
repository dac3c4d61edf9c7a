"""The R of the tutorial on the mémoire gives the port's numbers, to the bit."""

from evtport import memoire

NAMES = ["z", "delta", "hills", "EQM", "kopt", "hill1", "hill1s", "hillboot", "Sd", "biais"]
NAMES += ["icinf", "icsup"]


def test_steps(r_golden):
    run = memoire.run(seed=2016, n=200, R=50, R1=999, log="natural")
    golden = r_golden("memoire_steps.R", "workspace", NAMES)
    golden.check({name: getattr(run, name) for name in NAMES})
