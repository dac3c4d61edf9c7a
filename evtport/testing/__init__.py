"""Regression tests against results that R saved."""

from evtport.testing.matching import assert_matches_r

__all__ = ["assert_matches_r"]
