"""Runs simulations of distributed compressed sensing, and reads and draws their results.

Every plot function takes a Dataset and, if you have one, an Axes. It returns the Axes.
"""

from ._boundary import plot_cost_delay, plot_error_map
from ._commands import run, theory
from ._decoders import plot_coverage, plot_nmse
from ._files import load
from ._nodes import plot_network, plot_trial
from ._plan import plan
from ._robustness import plot_robustness
from ._solve import Solution, Status, solve
from ._trials import DecoderError, Problem, evaluate, problems

__all__ = [
    "DecoderError",
    "Problem",
    "Solution",
    "Status",
    "evaluate",
    "load",
    "plan",
    "plot_cost_delay",
    "plot_coverage",
    "plot_error_map",
    "plot_network",
    "plot_nmse",
    "plot_robustness",
    "plot_trial",
    "problems",
    "run",
    "solve",
    "theory",
]
