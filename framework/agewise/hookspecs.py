"""The hooks. Each returns the classes that a plugin contributes."""

# mypy: disable-error-code="empty-body"

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from agewise.data import Reader
    from agewise.fitting import IntervalMethod
    from agewise.models import AccelerationModel, ConsistencyMetric, DegradationProcess, LifeDistribution, Trajectory
    from agewise.study import Analysis

hookspec = pluggy.HookspecMarker("agewise")
hookimpl = pluggy.HookimplMarker("agewise")


@hookspec
def agewise_acceleration_models() -> Sequence[type[AccelerationModel]]:
    """How stress changes the rate of ageing."""


@hookspec
def agewise_trajectories() -> Sequence[type[Trajectory]]:
    """How a reading drifts in effective age."""


@hookspec
def agewise_degradation_processes() -> Sequence[type[DegradationProcess]]:
    """How a path wanders about its trajectory."""


@hookspec
def agewise_life_distributions() -> Sequence[type[LifeDistribution]]:
    """When, in effective age, units fail."""


@hookspec
def agewise_consistency_metrics() -> Sequence[type[ConsistencyMetric]]:
    """How alike two series of readings are."""


@hookspec
def agewise_interval_methods() -> Sequence[type[IntervalMethod]]:
    """How bounds are put on what is fitted."""


@hookspec
def agewise_analyses() -> Sequence[type[Analysis[Any]]]:
    """What a study can name as its `method`."""


@hookspec
def agewise_readers() -> Sequence[type[Reader]]:
    """File formats."""
