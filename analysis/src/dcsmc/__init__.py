"""Runs simulations of distributed compressed sensing, and reads and draws their results.

Every plot function takes a Dataset and, if you have one, an Axes. It returns the Axes.
"""

from ._commands import run, theory
from ._figures.boundary import plot_cost_delay
from ._figures.decoders import plot_coverage, plot_nmse
from ._figures.frontier import plot_frontier
from ._figures.maps import plot_error_map, plot_phase_diagram
from ._figures.nodes import plot_network, plot_trial
from ._figures.robustness import plot_robustness
from ._files import load
from ._plan import plan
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
    "plot_frontier",
    "plot_network",
    "plot_nmse",
    "plot_phase_diagram",
    "plot_robustness",
    "plot_trial",
    "problems",
    "run",
    "solve",
    "theory",
]
