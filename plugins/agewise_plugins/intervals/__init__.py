"""Interval methods: the ways of putting bounds on what is fitted."""

from agewise import hookimpl
from agewise_plugins.intervals.bootstrap import Bootstrap
from agewise_plugins.intervals.calibrated import Calibrated
from agewise_plugins.intervals.chi_square import ChiSquare
from agewise_plugins.intervals.likelihood import ProfileLikelihood
from agewise_plugins.intervals.modified_likelihood import ModifiedLikelihood
from agewise_plugins.intervals.pivotal import Pivotal
from agewise_plugins.intervals.posterior import Posterior
from agewise_plugins.intervals.wald import Wald

__all__: list[str] = []


@hookimpl
def agewise_interval_methods() -> list[type]:
    return [Bootstrap, Calibrated, ChiSquare, ModifiedLikelihood, Pivotal, Posterior, ProfileLikelihood, Wald]
