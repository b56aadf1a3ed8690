"""The damped Newton method that fits every maximum-entropy null.

Each model minimises the same convex loss in its multipliers: the sum over pairs of
``log(1 + exp(logit))``, less multipliers times targets. The gradient is the amount by
which each constraint is missed.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy

from .._support.arrays import Floats
from .._support.checks import warn

Operator = Callable[[Floats], Floats]

# A fit that misses a constraint by more than this says so.
TOLERANCE = 1e-6
# Constraints may be redundant, so Hessians get this share of their diagonal added.
DAMPING = 1e-13
# A problem's usual `reach`, where its multipliers are logarithms.
REACH = 8.0
# How closely conjugate gradients solve for a Newton step, unless a model knows better.
STEP_ACCURACY = 1e-3
# Added to counts whose logarithms give a fit its start.
NEAR_ZERO = 1e-9
_MAX_STEPS = 200
_MAX_INNER_STEPS = 500
# The line search. A step must lower the loss by this share of what its slope promises,
# or, where rounding hides the loss, leave at most this share of the slope.
_LEAST_DECREASE, _MOST_SLOPE_LEFT, _LOSS_ROUNDING = 1e-4, 0.9, 1e-11
_STEP_DIVISOR, _SHORTEST_STEP = 3, 1e-9
_DAMPING_GROWTH, _MOST_DAMPING = 100, 1e3
# Tails are cut at about 1e-20, since arithmetic on denormal numbers is very slow.
_LEAST_LOG_TAIL = -46.0


class Problem(Protocol):
    """What the solver needs to know of a model."""

    # The most that one step may change a multiplier.
    reach: float

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """The loss and its gradient."""

    def newton_step(self, gradient: Floats) -> Floats:
        """Solve ``Hessian @ step = -gradient`` at the point last evaluated."""


def minimise(problem: Problem, start: Floats, tolerance: float | Floats) -> Floats:
    """Find multipliers whose gradient is within `tolerance`, or come close.

    The caller measures the residual on the probabilities that it ends up with.
    """
    point = start
    loss, gradient = problem.evaluate(point)
    for _ in range(_MAX_STEPS):
        miss = np.max(np.abs(gradient) / tolerance, initial=0.0)
        # The loss bounds the entropy from above, so below zero there is no solution.
        if miss <= 1 or loss < -1:
            break
        step = problem.newton_step(gradient)
        if not gradient @ step < 0:
            break
        step *= min(1.0, problem.reach / np.abs(step).max())
        slope = gradient @ step
        # Near the optimum the loss drowns in rounding, and the gradient must judge.
        rounding = _LOSS_ROUNDING * (1 + abs(loss) + np.abs(point).max())
        length = 1.0
        while True:
            new_loss, new_gradient = problem.evaluate(point + length * step)
            if new_loss < loss + min(_LEAST_DECREASE * length * slope, -rounding):
                break
            flatter = abs(new_gradient @ step) < -_MOST_SLOPE_LEFT * slope
            if new_loss < loss + rounding and flatter:
                break
            length /= _STEP_DIVISOR
            if length < _SHORTEST_STEP:
                return point
        point, loss, gradient = point + length * step, new_loss, new_gradient
    return point


def aim_for(totals: Floats) -> Floats:
    """The `tolerance` for these totals of edges: little more than their rounding."""
    return 1e-10 + 1e-13 * totals


def logistic(
    logits: Floats, pairs: Floats | None = None
) -> tuple[float, Floats, Floats]:
    """The summed loss, and each entry's expected edges and variance.

    Each entry stands for one pair, or for as many as `pairs` says. Without `pairs`,
    `logits` may have at most 1,000 rows. It is overwritten.
    """
    tail = np.abs(logits)
    np.negative(tail, out=tail)
    np.exp(np.maximum(tail, _LEAST_LOG_TAIL, out=tail), out=tail)
    likely = logits > 0
    np.maximum(logits, 0.0, out=logits)
    larger = tail + 1.0
    if pairs is None:
        # One logarithm for each column: a product of factors up to 2 stays in range.
        loss = logits.sum() + np.log(larger.prod(axis=0)).sum()
    else:
        loss = np.vdot(logits, pairs) + np.vdot(np.log1p(tail, out=logits), pairs)
    np.divide(1.0, larger, out=larger)
    tail *= larger
    variance = np.multiply(tail, larger, out=logits)
    np.copyto(tail, larger, where=likely)
    if pairs is not None:
        tail *= pairs
        variance *= pairs
    return float(loss), tail, variance


def factorise(hessian: Floats, diagonal: Floats) -> Operator:
    """The inverse of a semidefinite matrix, damped by a share of `diagonal`."""
    damping = DAMPING
    while damping < _MOST_DAMPING:
        damped = hessian.copy()
        damped.flat[:: len(damped) + 1] += damping * diagonal
        factor, failed = scipy.linalg.lapack.dpotrf(
            damped.T, lower=1, clean=0, overwrite_a=1
        )
        if not failed:
            return lambda vector: scipy.linalg.lapack.dpotrs(factor, vector, lower=1)[0]
        damping *= _DAMPING_GROWTH
    raise FloatingPointError("The null's fit overflowed. Rescale its constraints.")


def conjugate_gradients(
    product: Operator, precondition: Operator, gradient: Floats, accuracy: float
) -> Floats:
    """A Newton step from Hessian products alone, to a relative `accuracy`.

    Unlike SciPy's, this measures progress in the preconditioner's norm, which is
    blind to the scale of each constraint, and stops where the curvature vanishes.
    """
    step, remainder = np.zeros_like(gradient), -gradient
    direction = precondition(remainder)
    size = remainder @ direction
    goal = accuracy**2 * size
    for _ in range(_MAX_INNER_STEPS):
        image = product(direction)
        curvature = direction @ image
        if not curvature > 0:
            break
        step += size / curvature * direction
        remainder = remainder - size / curvature * image
        scaled = precondition(remainder)
        size, previous = remainder @ scaled, size
        if size <= goal:
            break
        direction = scaled + size / previous * direction
    return step


def report_miss(name: str, residual: float, tolerance: float, cure: str) -> None:
    """Warn if a fit has missed its constraints."""
    if not residual <= tolerance:
        warn(
            f"The {name} null misses its constraints by up to {residual:.2g}, where "
            f"{tolerance:.2g} is the aim, so its results are approximate. {cure}"
        )
