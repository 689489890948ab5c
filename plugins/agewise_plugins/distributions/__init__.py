"""The built-in life distributions."""

from agewise import hookimpl
from agewise.models import LifeDistribution
from agewise_plugins.distributions.defective import Defective
from agewise_plugins.distributions.exponential import Exponential
from agewise_plugins.distributions.gamma import Gamma
from agewise_plugins.distributions.inverse_gaussian import InverseGaussian
from agewise_plugins.distributions.loglogistic import Loglogistic
from agewise_plugins.distributions.lognormal import Lognormal
from agewise_plugins.distributions.normal import Normal
from agewise_plugins.distributions.weibull import Weibull

__all__ = ["Defective", "Exponential", "Gamma", "InverseGaussian", "Loglogistic", "Lognormal", "Normal", "Weibull"]


@hookimpl
def agewise_life_distributions() -> list[type[LifeDistribution]]:
    return [Exponential, Gamma, InverseGaussian, Loglogistic, Lognormal, Normal, Weibull, Defective]
