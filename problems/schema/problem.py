"""The schema of a whole problem."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self, TypedDict

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from problems.losses import MOST_EXACT_LOSS, loss_of
from problems.models.scheme import NEEDS_MISSION, Measure
from problems.schema import sharing_warnings, warnings
from problems.schema.blocks import Block, BlockOrName, blocks_within_limits, structure_within_limits
from problems.schema.expansion.expanded import (
    COUNTS,
    Charges,
    Expanded,
    Hardware,
    expand,
    unused_resource,
)
from problems.schema.expansion.variants import Setting
from problems.schema.module import Amounts, Module, ModuleFields
from problems.schema.quantities import Duration, Factor, Name, Probability, Rate, Typed, word
from problems.schema.record import EVERY_KEY_KEPT, Record, at_most, first_repeat

SMALLEST_TARGET_LOSS = 1e-100
MOST_MODULES = 100_000
MOST_RESOURCES = 100
TARGET_FIELDS = ("target", "max_unreliability", "max_unavailability", "max_failure_rate")


def _version(value: Any) -> int:
    if str(value) not in ("1", "1.0"):
        raise ValueError(f"this release reads format version 1, not {value}")
    return 1


def _not_a_file(modules: Any) -> Any:
    if isinstance(modules, str) and modules:
        raise ValueError("must be a list; only allocator.load and the command line open a table")
    return modules


Goal = Literal["reliability", "availability", "capacity"]
Version = Annotated[Literal[1], BeforeValidator(_version)]


# From a depth to the modules there, as a problem file would have them.
ModulesAt = Callable[[Any], list[dict[str, Any]]]


class Origin(NamedTuple):
    """How a problem was read, and what its table had to say. It is no part of what is saved."""

    warnings: Sequence[str] = ()
    placed: Mapping[str, str] = {}  # the problem's own warnings, with their rows and columns
    notes: Mapping[str, Mapping[str, str]] = {}  # other columns' cells, by place and then title
    decimal_comma: str | None = None  # the sign, in words, that its table has one
    from_report: bool = False  # whether its modules are the instances of an FPGA
    modules_at: ModulesAt | None = None  # where that report is at hand
    strict: bool = False  # whether a warning about a design that is given for it is an error too


class Objective(TypedDict, total=False):
    minimize: str
    maximize: Goal


class Problem(Record):
    """Modules, the budgets that they share, and what to aim for.

    Attributes:
        version: The version of the file format, which is 1.
        name: A title for the results.
        mission: How long the system must work: hours, or as in 7 years or 90 days.
        measure: reliability over the mission (the default), or availability in the long run.
        minimize: The resource to use least of, or units or spares. It needs a target.
        maximize: The measure (the default), or capacity.
        target: The reliability or availability that the system must reach.
        max_unreliability: The target, given as 1 − reliability.
        max_unavailability: The target, given as 1 − availability.
        max_failure_rate: The target, given as the mean failure rate over the mission: −ln R divided
            by its hours.
        rate_factor: A factor on the failure rates of all units, on top of the modules' own factors.
        budgets: The most that a design may use of each resource, or of units or spares.
        powered: The resources that only a powered unit draws, so that waiting cold and warm spares
            are not charged for them. An empty list says that they draw every resource.
        resource_units: The unit to show for each resource, such as kg.
        defaults: Fields for every module that does not give its own.
        overrides: Fields that replace those of the modules whose names match a pattern, in which
            `*` matches any text. Later patterns win.
        modules: The parts of the system, each with just the fields that it gives itself.
        structure: How the modules are connected. Those that it leaves out are in series with it.
        blocks: Named parts of the structure. A name can stand wherever a module can.
    """

    version: Version = 1
    name: Name | None = None
    mission: Duration | None = None
    measure: Annotated[Measure, BeforeValidator(word)] = "reliability"
    minimize: Name | None = None
    maximize: Annotated[Goal, BeforeValidator(word)] | None = None
    target: Probability | None = None
    max_unreliability: Probability | None = None
    max_unavailability: Probability | None = None
    max_failure_rate: Rate | None = None
    rate_factor: Factor | None = None
    budgets: Amounts = Field(default_factory=dict)
    powered: list[Name] | None = None
    resource_units: dict[Name, Name] = Field(default_factory=dict)
    defaults: ModuleFields | None = None
    overrides: Annotated[dict[Name, ModuleFields], EVERY_KEY_KEPT] | None = None
    modules: Annotated[
        list[Module], BeforeValidator(at_most(MOST_MODULES)), BeforeValidator(_not_a_file)
    ] = Field(min_length=1)
    structure: Annotated[BlockOrName | None, BeforeValidator(structure_within_limits)] = None
    blocks: Annotated[dict[Name, BlockOrName], BeforeValidator(blocks_within_limits)] = Field(
        default_factory=dict
    )

    if TYPE_CHECKING:  # what may be given is wider than what is kept

        def __init__(
            self,
            *,
            modules: Sequence[Module | Mapping[str, Any]],
            name: str | None = None,
            mission: Typed | None = None,
            minimize: str | None = None,
            maximize: Goal | None = None,
            measure: Measure = "reliability",
            max_unavailability: Typed | None = None,
            target: Typed | None = None,
            max_unreliability: Typed | None = None,
            max_failure_rate: Typed | None = None,
            rate_factor: Typed | None = None,
            defaults: Mapping[str, Any] | None = None,
            overrides: Mapping[str, Mapping[str, Any]] | None = None,
            budgets: Mapping[str, Typed] = ...,
            powered: Sequence[str] | None = None,
            resource_units: Mapping[str, str] = ...,
            structure: str | Block | Mapping[str, Any] | None = None,
            blocks: Mapping[str, str | Block | Mapping[str, Any]] = ...,
            version: Literal[1] = 1,
        ) -> None: ...

    @property
    def expanded(self) -> Expanded:
        """The modules in the models' terms. Kept from validation, unless a copy changed them."""
        counted = tuple(name for name in COUNTS if name in self.limited)
        overrides = self.overrides or {}
        expanded = expand(
            Hardware(self.modules, self.defaults, overrides, self.structure, self.blocks),
            self._setting,
            Charges(counted, tuple(self.powered or ())),
            self.__dict__.get("_expanded"),
        )
        self.__dict__["_expanded"] = expanded
        return expanded

    def spelt_out(self) -> Self:
        """The same problem with no defaults or overrides, as each module has all its fields."""
        fields = {"modules": list(self.expanded.modules), "defaults": None, "overrides": None}
        return self.model_copy(update=fields)

    @property
    def _setting(self) -> Setting:
        return Setting(self.mission, self.measure, self.rate_factor)

    @property
    def limited(self) -> list[str]:
        """The resources that have a budget, or are minimised."""
        return [name for name in dict.fromkeys([*self.budgets, self.minimize]) if name]

    @property
    def warnings(self) -> list[str]:
        """Input that was read one way but may mean another, and figures that are cautious."""
        # On a long list they take a while to find, so they are kept as the expansion is.
        expanded = self.expanded
        power, comma = self._power_in_doubt(), self.origin.decimal_comma
        from_report = self.origin.from_report
        goal = dict(self.budgets), self.minimize, self.loss_limit, power, comma, from_report
        made_from, for_goal, own = self.__dict__.get("_warnings", (None, None, None))
        if made_from is not expanded or for_goal != goal:
            own = self._own_warnings(expanded)
            self.__dict__["_warnings"] = expanded, goal, own
        return [*self.origin.warnings, *(self.origin.placed.get(line, line) for line in own)]

    def _own_warnings(self, expanded: Expanded) -> list[str]:
        variants, resources, limited = expanded.variants, expanded.own_resources, self.limited
        mission = self.mission if self.measure == "reliability" else None
        shared = ("mission", "budgets", *TARGET_FIELDS, "rate_factor", "defaults", "overrides")
        goal = {field: getattr(self, field) for field in shared}
        comma = self.origin.decimal_comma or warnings.decimal_comma_in(goal, self.modules)
        typed = [] if self.origin.decimal_comma else self.modules  # a table's are already settled
        kinds = (
            warnings.misspelt_resources(variants, resources, limited),
            warnings.resources_named_like_fields(
                variants, resources, [*limited, *self.resource_units]
            ),
            warnings.free_spares(variants, self.minimize if self.minimize in resources else None),
            sharing_warnings.fields_under_options(expanded.inheritance),
            sharing_warnings.replaced_rate_factors(expanded.modules),
            sharing_warnings.nulls_over_shared_fields(expanded.inheritance),
            sharing_warnings.resources_without_rates(variants),
            sharing_warnings.copies_without_a_majority(variants if self.origin.from_report else []),
            warnings.spares_drawing_power(variants, self._power_in_doubt()),
            warnings.lives_without_units(variants, self._setting),
            warnings.parts_without_units(variants),
            warnings.target_without_unit(self.max_failure_rate, self.loss_limit),
            warnings.short_times_without_units(variants),
            warnings.short_lives_beside_repair_times(variants),
            warnings.chains_without_units(variants, mission),
            warnings.mission_without_unit(variants, mission, self.loss_limit),
            warnings.points_in_doubt(goal, typed, comma),
            warnings.cautious_branches(expanded.restored_in_branches),
        )
        return [line for kind in kinds for line in warnings.first_few(kind)]

    def _power_in_doubt(self) -> list[str]:
        """The limited resources that look like power, unless `powered` settles who draws them."""
        unsettled = self.limited if self.powered is None else []
        return [name for name in unsettled if warnings.is_power(name, self.resource_units)]

    @property
    def origin(self) -> Origin:
        origin: Origin = self.__dict__.get("_origin", Origin())
        return origin

    def with_origin(self, origin: Origin) -> Self:
        copy = self.model_copy()
        copy.__dict__["_origin"] = origin
        return copy

    @property
    def objective(self) -> Objective:
        """`minimize` or `maximize`, with the default spelt out."""
        if self.minimize:
            return {"minimize": self.minimize}
        return {"maximize": self.maximize or self.measure}

    @property
    def loss_limit(self) -> float:
        """The target as a loss, −ln R; infinite where there is no target."""
        for most in (self.max_unreliability, self.max_unavailability):
            if most is not None:
                return -math.log1p(-float(most))
        if self.max_failure_rate is not None and self.mission:
            return float(self.max_failure_rate * self.mission)
        return math.inf if self.target is None else loss_of(self.target)

    @property
    def target_unreliability(self) -> float | None:
        """The most that 1 − the measure may be, however the target was given. None without one."""
        return -math.expm1(-self.loss_limit) if math.isfinite(self.loss_limit) else None

    @model_validator(mode="after")
    def _check_goal(self) -> Self:
        if self.minimize and self.maximize:
            raise ValueError("minimize and maximize: give one objective, not both")
        if self.maximize not in (None, "capacity", self.measure):
            raise ValueError(f"maximize: {self.maximize} needs measure: {self.maximize}")
        given = [field for field in TARGET_FIELDS if getattr(self, field) is not None]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)}: give one, not both")
        if given:
            self._check_target(given[0])
        elif self.minimize:
            raise ValueError(f"minimize: needs a target (or max_un{self.measure}) to meet")
        return self

    def _check_target(self, field: str) -> None:
        value, most = getattr(self, field), f"max_un{self.measure}"
        measure = "availability" if field == "max_unavailability" else "reliability"
        if field != "target" and measure != self.measure:
            raise ValueError(f"{field}: needs measure: {measure}; or give {most}")
        if field == "max_failure_rate":
            if self.mission is None:
                raise ValueError(f"{field}: {NEEDS_MISSION}")
            if self.loss_limit > MOST_EXACT_LOSS:
                raise ValueError(
                    f"{field}: {value:g} per hour is {self.loss_limit:.3g} failures a mission, "
                    f"over the limit of {MOST_EXACT_LOSS:g}; check its unit, or shorten the mission"
                )
        elif not 0 < float(value) < 1 and not 0.5 < value < 1:
            raise ValueError(f"{field}: must be above 0 and below 1, not {value}")
        if field == most and float(value) == 1:
            raise ValueError(f"{most}: is too close to 1; give a target instead")
        if self.loss_limit < SMALLEST_TARGET_LOSS:
            raise ValueError(f"{field}: asks for an un{self.measure} under {SMALLEST_TARGET_LOSS}")

    @model_validator(mode="after")
    def _check_modules(self) -> Self:
        if repeat := first_repeat(module.name for module in self.modules):
            raise ValueError(f"module {repeat!r}: name: two modules have this name")
        expanded = self.expanded
        if len(expanded.own_resources) > MOST_RESOURCES:
            raise ValueError(f"uses: there are over the limit of {MOST_RESOURCES} resources")
        if self.maximize == "capacity" and not expanded.ranged:
            raise ValueError("maximize: capacity needs a module with required: {min, max}")
        for name in (name for name in self.limited if name not in expanded.resources):
            field = "budgets" if name in self.budgets else "minimize"
            raise ValueError(unused_resource(field, name, expanded.own_resources))
        for name in (name for name in self.powered or () if name not in expanded.own_resources):
            raise ValueError(unused_resource("powered", name, expanded.own_resources))
        return self

    @model_serializer(mode="wrap")
    def _with_mixing_as_typed(self, serialize: SerializerFunctionWrapHandler) -> Any:
        """Under a default of true, a module's false is not the same as saying nothing."""
        data = serialize(self)
        if self.defaults and self.defaults.mixing:
            for module, saved in zip(self.modules, data.get("modules", ()), strict=False):
                saved.pop("mixing", None)
                saved |= {"mixing": module.mixing} if "mixing" in module.model_fields_set else {}
        return data
