"""Likelihoods, the optimiser, estimability, intervals and selection."""

from agewise.fitting.clock import Clock, aged
from agewise.fitting.degradation.implied import ImpliedLife, either
from agewise.fitting.degradation.mixed import MixedModel
from agewise.fitting.degradation.passage import PassageLife, process_about
from agewise.fitting.degradation.paths import Paths, fit_one_path, fit_paths, pace, shape_parameters
from agewise.fitting.degradation.planning import DegradationProspect
from agewise.fitting.degradation.population import Population, PopulationLife
from agewise.fitting.degradation.process import fit_process
from agewise.fitting.degradation.timeline import Timeline, crossing, life_guess, settled
from agewise.fitting.inference.bounds import Interval, estimate
from agewise.fitting.inference.estimands import Target, life_target
from agewise.fitting.inference.estimates import Estimate, Estimates, Level, Method, percent
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.intervals import Bounding, IntervalMethod
from agewise.fitting.inference.likelihood import Likelihood
from agewise.fitting.inference.space import Models, Space
from agewise.fitting.life.design import Design
from agewise.fitting.life.fitting import fit_life
from agewise.fitting.life.planning import Prospect, simulated_errors
from agewise.fitting.numerics.least_squares import gauss_newton

__all__ = [
    "Bounding",
    "Clock",
    "DegradationProspect",
    "Design",
    "Estimate",
    "Estimates",
    "Fit",
    "ImpliedLife",
    "Interval",
    "IntervalMethod",
    "Level",
    "Likelihood",
    "Method",
    "MixedModel",
    "Models",
    "PassageLife",
    "Paths",
    "Population",
    "PopulationLife",
    "Prospect",
    "Space",
    "Target",
    "Timeline",
    "aged",
    "crossing",
    "either",
    "estimate",
    "fit_life",
    "fit_one_path",
    "fit_paths",
    "fit_process",
    "gauss_newton",
    "life_guess",
    "life_target",
    "pace",
    "percent",
    "process_about",
    "settled",
    "shape_parameters",
    "simulated_errors",
]
