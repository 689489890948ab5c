"""What the questions that are put to a fit must give, whichever distribution or acceleration model it has."""

import functools

import hypothesis
import numpy as np

from agewise.errors import NotEstimableError
from agewise.fitting import Fit, Method, Models, Target, fit_life, life_target
from agewise.fitting.inference.estimands import delta_method
from agewise.fitting.inference.lifetime import Survivors, of_survivors
from agewise.fitting.inference.priors import with_priors
from agewise.fitting.life.modes import in_series
from agewise.models import Domain
from agewise.models.prior import Prior
from agewise.testing.distribution import among_all
from agewise.testing.life_fits import SimulatedTest
from agewise.testing.trial import Trial, agree

_NARROW = 1e-5  # half the range of a prior, on its domain's scale
_DRAWS = 1000


def the_remaining_life_at_age_zero_is_the_life(trial: Trial) -> None:
    life = trial.typical()
    fractions = among_all(life, [0.7, 0.5, 0.1]) * life.reliability(0.0)
    agree("The remaining life at age 0", of_survivors(lambda _: life, 0.0)({}).life(fractions), life.life(fractions))
    if not life.allows_negative_life:
        nearly_new = Survivors(whole=life, age=1e-12 * float(life.life(among_all(life, 1 - 1e-9))))
        agree("The remaining life just after age 0", nearly_new.life(fractions), life.life(fractions), 1e-6)


def the_remaining_life_continues_the_whole_one(trial: Trial) -> None:
    life = trial.typical()
    first, second = among_all(life, [0.6, 0.3]) * life.reliability(0.0)
    age = float(life.life(first))
    remaining = Survivors(whole=life, age=age).life(second / first)
    agree("An age with the life that remains at it", age + remaining, life.life(second), 1e-6)


def a_very_narrow_prior_gives_the_answer_of_a_fixed_value(trial: Trial) -> None:
    test = SimulatedTest.drawn(trial)
    fit = functools.partial(_fit, test)
    try:
        plain = fit({"distribution": test.distribution, "acceleration": test.acceleration})
        role = "distribution" if trial.subject is test.distribution else "acceleration"
        name = next((name for its_role, name in plain.space.free if its_role == role), None)
        if not name:
            return  # it has nothing to put a prior on
        fixed = plain.models[role]
        declared = fixed.parameters()[name].domain
        domain = Domain(declared.lower, declared.upper)
        hypothesis.assume(domain.contains(fixed.values()[name]))
        centre = domain.to_real(fixed.values()[name])
        low, high = domain.from_real(centre + _NARROW * max(abs(centre), 1e-3) * np.array([-1, 1]))
        rough = plain.models | {role: fixed.with_values({name: Prior(low, high, domain)})}
        narrow = with_priors(fit, rough, Method(replicates=_DRAWS))
    except NotEstimableError:
        hypothesis.reject()
    assert narrow.posterior
    life = _life(plain)
    agree(
        "With a very narrow prior, ln life",
        np.median(life.at(narrow, narrow.posterior.draws)),
        life.at(plain, plain.point),
        0,
        1e-4,
    )


def one_mode_gives_the_plain_fit(trial: Trial) -> None:
    test = SimulatedTest.drawn(trial)
    try:
        plain = _fit(test, {"distribution": test.distribution, "acceleration": test.acceleration})
    except NotEstimableError:
        hypothesis.reject()
    series = in_series({"only": plain})
    (life, gradient), (plain_life, plain_gradient) = (delta_method(each, [_life(each)]) for each in (series, plain))
    agree("With one mode, ln life", life, plain_life, 0, 1e-6)
    agree(
        "With one mode, the standard error of ln life", np.linalg.norm(gradient), np.linalg.norm(plain_gradient), 1e-2
    )


def _fit(test: SimulatedTest, models: Models) -> Fit:
    return fit_life(test.data(), models["distribution"], models["acceleration"], test.use)


def _life(fit: Fit) -> Target:
    """The life that 40 % of the units that can fail survive."""
    assert fit.law
    return life_target(fit.law, fit.models, float(among_all(fit.law(fit.models), 0.4)))


OF_DISTRIBUTIONS = [the_remaining_life_at_age_zero_is_the_life, the_remaining_life_continues_the_whole_one]
OF_FITS = [a_very_narrow_prior_gives_the_answer_of_a_fixed_value, one_mode_gives_the_plain_fit]
