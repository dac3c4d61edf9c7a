"""The releases of R whose results differ."""

from typing import Literal, get_args

from evtport._checks import one_of

RVersion = Literal["4.2", "4.5"]


def is_newer(r_version: RVersion) -> bool:
    one_of("r_version", r_version, get_args(RVersion))
    return r_version == "4.5"
