from .golden import Golden as Golden
from .matching import assert_matches_r as assert_matches_r
