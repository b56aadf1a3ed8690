"""What every test is made of: a sampler, a statistic, one loop and a p-value."""

from .loop import Workers, run_test
from .parts import MonteCarloTest, Row, Sampler, Statistic

__all__ = ["MonteCarloTest", "Row", "Sampler", "Statistic", "Workers", "run_test"]
