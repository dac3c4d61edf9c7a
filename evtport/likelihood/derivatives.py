"""What one row adds to the log-likelihood, with its derivatives in the three parameters.

Every function here returns an array of shape (problems, 10, rows). Its ten layers are the term T,
its gradient in (μ, η, γ), and the upper triangle of its Hessian:

    T,   T_μ, T_η, T_γ,   T_μμ, T_μη, T_μγ, T_ηη, T_ηγ, T_γγ.

The parameters come with shape (problems, 1), or (problems, rows) where they follow covariates.
"""

import numpy as np

from evtport._checks import Floats
from evtport.likelihood.families import Family, Formula
from evtport.likelihood.variates import reduced_derivatives

LAYERS = 10
HESSIAN_LAYERS = np.array([[4, 5, 6], [5, 7, 8], [6, 8, 9]])
_GRADIENT = slice(1, 4)
_HESSIAN = slice(4, None)
_LEFT, _RIGHT = np.triu_indices(3)  # the two parameters of each second derivative


def log_density(family: Family, x: Floats, loc: Floats, log_scale: Floats, gamma: Floats) -> Floats:
    """The term of a value that was observed exactly."""
    return _chain_rule(family.log_density, x, loc, log_scale, gamma, is_density=True)


def log_survival(
    family: Family, x: Floats, loc: Floats, log_scale: Floats, gamma: Floats
) -> Floats:
    """The term of a value that is known to exceed x."""
    return _chain_rule(family.log_survival, x, loc, log_scale, gamma, is_density=False)


def log_mass(
    family: Family, low: Floats, high: Floats, loc: Floats, log_scale: Floats, gamma: Floats
) -> Floats:
    """The term of a value that is known to lie between two bounds.

    The mass is exp(A) - exp(B). A and B are the log distribution function at `high` and `low`, or
    the log survival at `low` and `high`. With r = exp(B - A),

        T = A + log(1 - r),
        T_a = (A_a - r B_a) / (1 - r),
        T_ab = ((A_ab + A_a A_b) - r (B_ab + B_a B_b)) / (1 - r) - T_a T_b.
    """
    if family.log_cdf and np.isneginf(low).all():  # B is minus infinity, so T is A
        return _at_bound(family, high, loc, log_scale, gamma)
    at_low = _at_bound(family, low, loc, log_scale, gamma)
    at_high = _at_bound(family, high, loc, log_scale, gamma)
    larger = at_high if family.log_cdf else at_low
    smaller = at_low if family.log_cdf else at_high
    log_ratio = smaller[:, :1] - larger[:, :1]
    remainder = -np.expm1(log_ratio)
    derivatives = (_relative(larger) - np.exp(log_ratio) * _relative(smaller)) / remainder
    layers = np.hstack([larger[:, :1] + np.log(remainder), derivatives])
    layers[:, _HESSIAN] -= _gradient_products(layers)
    return layers


def _at_bound(family: Family, x: Floats, loc: Floats, log_scale: Floats, gamma: Floats) -> Floats:
    """A or B of `log_mass`. Outside the law's range it is 0 or minus infinity, and flat."""
    z = (x - loc) * np.exp(-log_scale)
    is_outside = np.isinf(x) | (gamma * z <= -1)
    inside = np.where(is_outside, loc, x)
    formula = family.log_cdf or family.log_survival
    layers = _chain_rule(formula, inside, loc, log_scale, gamma, is_density=False)
    layers *= ~is_outside[:, None]
    has_no_mass = z < 0 if family.log_cdf else z > 0
    layers[:, 0] = np.where(is_outside & has_no_mass, -np.inf, layers[:, 0])
    return layers


def _relative(layers: Floats) -> Floats:
    """The nine derivatives of exp(T), each over exp(T)."""
    return np.hstack([layers[:, _GRADIENT], layers[:, _HESSIAN] + _gradient_products(layers)])


def _gradient_products(layers: Floats) -> Floats:
    """T_a T_b, for the six pairs of parameters."""
    gradient = layers[:, _GRADIENT]
    return gradient[:, _LEFT] * gradient[:, _RIGHT]


def _chain_rule(
    formula: Formula, x: Floats, loc: Floats, log_scale: Floats, gamma: Floats, *, is_density: bool
) -> Floats:
    """The ten layers of a family's formula h, which is a function of the reduced variate u.

    With z = (x - μ) / σ, u = log(1 + γz) / γ and u_z = 1 / (1 + γz),

        u_μ = -u_z / σ,     u_μμ = -γ u_μ²,    u_μη = -u_z u_μ,    u_μγ = u_η u_μ,
        u_η = -z u_z,                          u_ηη = -u_z u_η,    u_ηγ = u_η².

    A density has the Jacobian du/dx = exp(-γu - η) too. So with δ = 1 for a density and else 0,
    T = h(u) - δ (γu + η). With g = h'(u) - δγ, and [·] for 1 where a condition holds,

        T_a = g u_a - δ [a = η] - δ u [a = γ],
        T_ab = h''(u) u_a u_b + g u_ab - δ (u_a [b = γ] + u_b [a = γ]).

    For the GEV the density's T is a summand of (3.7) in Coles (2001), and for the GPD of (4.10).
    """
    delta = int(is_density)
    inverse_scale = np.exp(-log_scale)
    z = (x - loc) * inverse_scale
    if not is_density:  # below the lower end point, the survival is 1
        z = np.where(gamma > 0, np.maximum(z, (1e-15 - 1) / gamma), z)
    u, u_z, u_gamma, u_gamma_gamma = reduced_derivatives(z, gamma)
    u_loc = u_z * -inverse_scale
    u_scale = -z * u_z
    term, g, curvature = formula(u)
    if is_density:
        term = term - gamma * u - log_scale
        g = g - gamma
    # T_aη is u_a times `with_scale`, and T_aγ is u_a times `with_gamma`, for a = μ or η.
    with_scale = curvature * u_scale - g * u_z
    along_gamma = curvature * u_gamma - delta
    with_gamma = along_gamma + g * u_scale
    layers = (
        term,
        g * u_loc,
        g * u_scale - delta,
        g * u_gamma - u if is_density else g * u_gamma,
        u_loc * u_loc * (curvature - g * gamma),
        u_loc * with_scale,
        u_loc * with_gamma,
        u_scale * with_scale,
        u_scale * with_gamma,
        u_gamma * (along_gamma - delta) + g * u_gamma_gamma,
    )
    return np.concatenate(layers, axis=1).reshape(len(z), LAYERS, -1)
