"""A scenario as a problem to solve: what is varied, on which samples, and to what end."""

from statistics import NormalDist
from typing import Any

from chainsim.base.errors import SettingError
from chainsim.metrics.base import CollectorFactory
from chainsim.optimizing.exact.policies import BestPolicies, best_policies
from chainsim.optimizing.goal import Goal
from chainsim.optimizing.samples import Sample, choose_samples, orders_in_lumps
from chainsim.optimizing.stretches import by_stretch
from chainsim.optimizing.variables.axis import axis_of
from chainsim.optimizing.variables.choice import choose_variables
from chainsim.optimizing.variables.flows import flows_of
from chainsim.optimizing.variables.variable import (
    OF_SAFETY,
    Values,
    changes_for,
    held_costs,
)
from chainsim.scenario.case import Case
from chainsim.scenario.scenario import Scenario
from chainsim.scenario.structure.timeline import recorded_demands
from chainsim.scenario.template import Template
from chainsim.scenario.validation.unused_keys import refuse_unused_keys


class Problem:
    """All that a search needs to know, checked before anything is simulated.

    Attributes:
        start: The scenario's case, as it was given.
        axes: The variables, each with its scale.
        held_costs: The shortage costs that are fixed, because their service target is varied.
    """

    def __init__(self, scenario: Scenario) -> None:
        refuse_sweep(scenario)
        self.scenario = scenario
        self.start = scenario.cases[0]
        self.template = Template(scenario)
        self.settings = settings = self.template.optimize
        variables = choose_variables(self.start, settings.ranges)
        self.samples = choose_samples(self.template, self.start)
        self.flows = flows_of(self.samples.tuning.case(self.template, {}))
        self.axes = [axis_of(variable, self.start, self.flows) for variable in variables]
        self.variables = [axis.variable for axis in self.axes]
        self.held_costs = held_costs(self.start, variables)
        self.goal = Goal(self.start, self.flows, settings.service, self._caution())
        self._refuse_unused_keys()

    def changes(self, values: Values | None) -> dict[str, Any]:
        """The keys that a candidate sets. None is the scenario as it was given."""
        if values is None:
            return {}
        return self.held_costs | changes_for(self.start, self.variables, values)

    def case(self, sample: Sample, values: Values | None) -> Case:
        return sample.case(self.template, self.changes(values))

    def collectors(self, sample: Sample) -> list[CollectorFactory]:
        """Those that a standard error needs."""
        return [by_stretch(self.case(sample, None).periods)] if self.is_recorded else []

    def is_valid(self, values: Values) -> bool:
        try:
            self.template.case(self.changes(values))
        except SettingError:
            return False
        return True

    @property
    def is_recorded(self) -> bool:
        """Whether demand is real, so that the held-out sample is of later periods."""
        return bool(recorded_demands(self.start.nodes))

    @property
    def is_smooth(self) -> bool:
        """Whether cost changes gradually with every variable, so that its slope shows the way."""
        if orders_in_lumps(self.start):
            return False
        # Among thousands of units, whole ones are as good as fractions.
        is_coarse = any(axis.variable.whole and axis.step < 10 for axis in self.axes)
        return not is_coarse and all(v.meaning in OF_SAFETY for v in self.variables)

    def exact(self, values: Values | None = None) -> BestPolicies | None:
        """The best policies, if the scenario with these values fits a textbook model."""
        try:
            return best_policies(self.template.case(self.changes(values)))
        except SettingError:
            return None

    def _caution(self) -> float:
        """Of n stores that are tuned one by one, the luckiest is about this many errors too high.

        Recorded demand is short, and no more of it can be drawn, so it gets at least one.
        """
        floor, stores = self.settings.service, set(self.start.network.stores)
        tuned = {each.nodes for each in self.variables if not stores.isdisjoint(each.nodes)}
        count = len(tuned) if floor and floor.each and tuned else 1
        return max(NormalDist().inv_cdf(count / (count + 1)), float(self.is_recorded))

    def _refuse_unused_keys(self) -> None:
        """The loader's own check gives the reason why a key does nothing."""
        for axis in (each for each in self.axes if each.variable.is_named):
            try:
                case = self.template.case(changes_for(self.start, [axis.variable], (axis.guess,)))
            except SettingError:
                continue  # Other values may be valid, and the search will see.
            try:
                refuse_unused_keys([case])
            except SettingError as error:
                problem = f'has "{axis.variable.name}", which {error.problem}'
                raise SettingError("optimize.vary", problem) from None


def refuse_sweep(scenario: Scenario) -> None:
    if labels := list(scenario.cases[0].labels):
        raise SettingError(
            "sweep",
            f"makes {len(scenario.cases):,} case(s), and only one scenario can be optimised at a "
            f"time; remove [sweep], or use --set sweep= , and give {labels[0]} one value",
        )
