"""What a study may hold. The reference and the JSON Schema are generated from these declarations."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapSerializer,
    WrapValidator,
    model_validator,
)

from . import fields as f
from .laws import TIMES, Law, read_law

FORMAT = 1


def _law(timed: bool) -> PlainValidator:
    def validate(value: Any, info: ValidationInfo) -> Law:
        return read_law(value, (info.context or {}).get("time_unit"), timed)

    return PlainValidator(validate)


_LAW_SCHEMA = WithJsonSchema(
    {"type": "object", "required": ["distribution"], "properties": {"distribution": {"enum": [*TIMES, "scipy"]}}}
)
TimeLaw = Annotated[Law, _law(timed=True), _LAW_SCHEMA, PlainSerializer(Law.data)]
AnyLaw = Annotated[Law, _law(timed=False), _LAW_SCHEMA, PlainSerializer(Law.data)]
_LISTED = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)


class Section(BaseModel):
    """A frozen mapping that refuses unknown keys. A key with no value counts as absent."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _skip_empty(cls, data: Any) -> Any:
        return {key: value for key, value in data.items() if value is not None} if isinstance(data, dict) else data

    def _exclusive(self, first: str, second: str, required: bool = False) -> None:
        given = [getattr(self, name) is not None for name in (first, second)]
        if all(given):
            raise ValueError(f"has both {first} and {second}. Keep one.")
        if required and not any(given):
            raise ValueError(f"needs {first} or {second}.")


class Part(Section):
    """A row of a catalogue. Further columns are kept for `resources` and plug-ins."""

    model_config = ConfigDict(extra="allow")

    name: f.Name = Field(description="Unique within its table and module.")
    cost: f.Amount = Field(0.0, description="Cost of building or buying one.")
    min_count: f.Count = Field(0, description="Forces the part into every design: each uses at least this many.")
    max_count: f.Count = Field(1, description="The most that a design may use.")
    module: f.Name | None = Field(None, description="The module that the row belongs to.")
    mtbf: f.Time | None = Field(None, description="The mean time up: another way to give the rate of failures.")
    mttr: f.Time | None = Field(None, description="The mean time to repair. For hardware it gives the availability.")
    common_cause: f.BetaFactor | None = Field(
        None, description="The share of failures that strike all copies of this row at once. Default: none. (β)"
    )
    depends_on: f.Names | None = Field(None, description="The fixed parts without which this row fails.")

    @model_validator(mode="after")
    def _counts(self) -> Self:
        if self.min_count > self.max_count:
            raise ValueError(f"has min_count {self.min_count} above its max_count {self.max_count}. Raise max_count.")
        return self


class Hidden(Section):
    """Failures that only a proof test finds, and trips without cause. The symbols are those of IEC 61508."""

    hidden_rate: f.Rate | None = Field(None, description="Failures that show only at the next proof test (λDU).")
    test_interval: f.Time | None = Field(
        None, description="The time between proof tests, which maintenance divides (T₁)."
    )
    test_cost: f.Amount | None = Field(None, description="What one test of one copy costs.")
    spurious_rate: f.Rate | None = Field(
        None, description="Trips without cause, each restored at the repair rate (λS)."
    )
    dangerous_rate: f.Rate | None = Field(None, description="`hazard_rate` and `hidden_rate` together (λD).")
    diagnostic_coverage: f.Probability | None = Field(
        None, description="The share of `dangerous_rate` that shows at once (DC)."
    )


class Lifelong(Section):
    """Tests that miss, overhauls and wear. A resource, a rule or a plug-in that has one of these names keeps it."""

    test_coverage: f.Probability | None = Field(
        None, description="The share of hidden failures that a proof test finds. Default: all. (PTC)"
    )
    partial_test_interval: f.Time | None = Field(
        None, description="The time between lesser tests, such as partial strokes (PST)."
    )
    partial_test_coverage: f.Probability | None = Field(
        None, description="The share of all hidden failures that such a test finds."
    )
    partial_test_cost: f.Amount | None = Field(None, description="What one such test of one copy costs.")
    overhaul_interval: f.Time | None = Field(
        None, description="The time between overhauls, which find all hidden failures and set the age to 0 (T₂)."
    )
    overhaul_cost: f.Amount | None = Field(None, description="What one overhaul of one copy costs.")
    safe_detected_rate: f.Rate | None = Field(None, description="One part of `spurious_rate` (λSD).")
    safe_undetected_rate: f.Rate | None = Field(None, description="The other part of `spurious_rate` (λSU).")
    weibull_shape: f.Shape | None = Field(
        None, description="Revealed failures grow with age, by a Weibull law. `mtbf` is then the mean life. (β)"
    )
    weibull_scale: f.Time | None = Field(None, description="The age by which 63% have failed. (η)")

    @classmethod
    def claimable_columns(cls) -> set[str]:
        return {*Lifelong.model_fields, "failover_time"}

    @model_validator(mode="wrap")
    @classmethod
    def _leave_claimed(cls, data: Any, validated: Callable[[Any], Self], info: ValidationInfo) -> Self:
        """Such a cell stays a further column, which no model reads."""
        claimed = cls.claimable_columns().intersection((info.context or {}).get("claimed_columns", ()))
        if not claimed or not isinstance(data, dict):
            return validated(data)
        row = validated({key: cell for key, cell in data.items() if key not in claimed})
        assert row.model_extra is not None
        row.model_extra.update({key: data[key] for key in claimed if data.get(key) is not None})
        return row


class Version(Lifelong, Hidden, Part):
    common_cause_group: f.Name | None = Field(
        None, description="Rows that name the same group fail together, in any module. Each needs its `common_cause`."
    )
    reliability: f.Probability | None = Field(
        None, description="The chance that one run is right, related faults aside. (rᵢ)"
    )
    failure_probability: f.Probability | None = Field(
        None, description="The chance that one run is wrong. Give this or `reliability`."
    )
    complexity: f.Positive | None = Field(
        None, description="The work of one run. A unit's `speed` turns it into time. (cᵢ)"
    )
    hazard_rate: f.Rate | None = Field(
        None, description="How often it goes down, for each unit of time that it is up, today. (D in Xie et al.; λDD)"
    )
    hazard_factor: f.Positive = Field(
        1.0,
        description="Each repair multiplies the hazard rate by this. Below 1, the software gets better. (k in Xie et "
        "al.)",
    )
    repair_rate: f.Rate | None = Field(
        None, description="How fast it is repaired: 1 / the mean time to repair, at maintenance ×1. (E₀)"
    )
    repair_factor: f.Positive = Field(
        1.0, description="Each repair multiplies the repair rate by this. Below 1, later faults are harder. (r)"
    )
    faults: f.Faults | None = Field(
        None,
        description="How many faults are left. After so many repairs it never fails. Default: it fails for ever. (N)",
    )
    availability: f.Probability | None = Field(
        None, description="A constant chance that it is up, as an SLA gives it. A failure rate in its row holds."
    )
    failover_time: f.Delay | None = Field(
        None, description="How long service is interrupted when a copy fails and the design survives. Default: 0."
    )
    team_cost: f.Rate = Field(
        0.0,
        description="What the team that repairs one copy costs for each unit of time. Doubling the maintenance "
        "doubles it. (φ·E₀ in Xie et al.)",
    )
    failure_scale: f.Positive = Field(
        1.0, description="How much sooner it fails than the profile says: 2 is twice as often."
    )
    time_scale: f.Positive = Field(
        1.0, description="How much slower it runs than the profile says: 2 is twice as long."
    )

    @classmethod
    def claimable_columns(cls) -> set[str]:
        return {*super().claimable_columns(), "availability"}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._exclusive("reliability", "failure_probability")
        _refuse_runaway_rates(self)
        return self


class Hardware(Part):
    speed: f.Speed | None = Field(None, description="How much work it does in a unit of time. (xⱼ)")
    availability: f.Probability = Field(Decimal(1), description="The chance that the unit is up. (aⱼ)")
    failure_rate: f.Rate | None = Field(None, description="How often it breaks, for each unit of time. (λ)")
    transient_probability: f.Probability = Field(
        Decimal(0), description="The chance that a passing glitch spoils one run. (P_H)"
    )


class Fixed(Lifelong, Hidden):
    """A part that is not chosen. It never fails by a source that it does not state."""

    model_config = ConfigDict(extra="allow")

    name: f.Name = Field(
        description="For `depends_on` and `structure`. A part that neither names is in series with the rest."
    )
    cost: f.Amount = Field(0.0, description="Charged once, if the design uses the part.")
    reliability: f.Probability | None = Field(None, description="It is right in one run.")
    failure_probability: f.Probability | None = Field(None, description="1 − `reliability`; give one of them.")
    availability: f.Probability | None = Field(None, description="A constant chance that it is there.")
    mtbf: f.Time | None = Field(None, description="1 / `hazard_rate`.")
    mttr: f.Time | None = Field(None, description="1 / `repair_rate`.")
    hazard_rate: f.Rate | None = Field(None, description="As for a version.")
    hazard_factor: f.Positive = Field(1.0, description="As for a version.")
    repair_rate: f.Rate | None = Field(None, description="As for a version. 0 means that it is never repaired.")
    repair_factor: f.Positive = Field(1.0, description="As for a version.")
    faults: f.Faults | None = Field(None, description="As for a version.")
    failover_time: f.Delay | None = Field(None, description="As for a version.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._exclusive("reliability", "failure_probability")
        _refuse_runaway_rates(self)
        return self


def _refuse_runaway_rates(row: Version | Fixed) -> None:
    for name in ("hazard_factor", "repair_factor"):
        if Decimal(getattr(row, name)) ** (row.faults or 0) > 10**12:
            raise ValueError(f"has a {name} that makes the rate grow without bound. It is normally from 0 to 1.")


class Rule(Section):
    """It holds in each module, and for each table, that has its column or its names."""

    at_most: f.Count | None = Field(None, description="With `per`: so many parts may share a value. Copies count.")
    per: f.Name | None = Field(None, description="A column, such as `supplier` or `depends_on`.")
    at_least: f.Count | None = Field(None, description="With `distinct`: so many different values must be in use.")
    distinct: f.Name | None = Field(None, description="A column, such as `language`.")
    never_together: f.Names | None = Field(None, description="At most one of these rows. `MODULE.NAME` names any.")
    if_: f.Name | None = Field(None, alias="if", description="With `then_one_of`: a row that needs another.")
    then_one_of: f.Names | None = Field(None, description="The rows of which it needs one.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.model_fields_set not in (
            {"at_most", "per"},
            {"at_least", "distinct"},
            {"never_together"},
            {"if_", "then_one_of"},
        ):
            raise ValueError(
                "is no rule. Write {at_most: 1, per: COLUMN}, {at_least: 2, distinct: COLUMN}, "
                "{never_together: [A, B]} or {if: A, then_one_of: [B, C]}."
            )
        if self.then_one_of == [] or (self.never_together is not None and len(self.never_together) < 2):
            raise ValueError("names too few rows to say anything. Add the others.")
        return self

    def __str__(self) -> str:
        if self.per or self.distinct:
            return (
                f"at most {self.at_most} per {self.per}"
                if self.per
                else f"at least {self.at_least} distinct {self.distinct}"
            )
        if self.never_together:
            return f"never together {', '.join(self.never_together)}"
        return f"if {self.if_} then one of {', '.join(self.then_one_of or ())}"


class ProfileRow(Section):
    name: f.Name | None = Field(None, description="A label for the run category.")
    probability: f.Probability = Field(description="The share of runs. The shares sum to 1.")
    failure_rate: f.Rate | None = Field(
        None, description="How often a running version goes wrong, for each unit of time. (λ)"
    )
    time_to_failure: TimeLaw | None = Field(None, description="Any distribution; give this or `failure_rate`.")
    execution_rate: f.Speed | None = Field(None, description="1 / the mean of a run time that is exponential. (μ)")
    run_time: TimeLaw | None = Field(None, description="Any distribution; give this or `execution_rate`.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._exclusive("failure_rate", "time_to_failure", required=True)
        self._exclusive("execution_rate", "run_time", required=True)
        return self


class DemandLevel(Section):
    level: f.Amount = Field(description="The capacity that is asked for.")
    probability: f.Probability = Field(description="The share of the time at this level. The shares sum to 1.")


def _number_or_levels(value: Any, as_levels: ValidatorFunctionWrapHandler) -> Any:
    remedy = "Write a number, or a list such as [{level: 100, probability: 1}]."
    if isinstance(value, list):
        if any(isinstance(level, int | float | Decimal | str) for level in value):
            raise ValueError(f"has a level with no probability. {remedy}")
        return as_levels(value)
    if isinstance(value, dict):
        raise ValueError(f"is a mapping. {remedy}")
    return TypeAdapter(f.Amount).validate_python(value)


def _as_written(value: Any, as_levels: Any) -> Any:
    return as_levels(value) if isinstance(value, list) else value


Demand = Annotated[list[DemandLevel], WrapValidator(_number_or_levels), WrapSerializer(_as_written)]
"""A plain number stays one, so that the path `demand` names it."""


class Related(Section):
    pair: f.Probability = Field(Decimal(0), description="For each pair of versions: one fault makes both wrong.")
    all: f.Probability = Field(Decimal(0), description="One fault makes all versions wrong, even a lone one.")
    voter: f.Probability = Field(Decimal(0), description="The decider fails. A lone version has none.")


class Costs(Section):
    operation: f.Rate = Field(0.0, description="What running the system costs for each unit of time.")
    downtime: f.Rate = Field(0.0, description="What each unit of time costs in which the system is down.")


class Lanes(Section):
    coverage: f.Probability = Field(
        description="The chance that the system notices a broken lane, and survives it. (c)"
    )
    related_in_simplex: f.Flag = Field(True, description="Whether the `all` fault counts when one lane is left.")


class Choose(Section):
    versions: f.Totals | None = Field(
        None, description="How many versions in all. On a structure, 0 leaves the module out. Default: any but 0."
    )
    maintenance: f.Levels = Field(
        (1,),
        description="The factors to choose from for each row. At 2, repairs are twice as fast, or proof tests twice "
        "as frequent, at twice the cost.",
    )
    hardware: f.Totals | None = Field(None, description="How many units in all. Default: any but none.")
    votes: f.Votes = Field(
        "majority", description="`majority` ⌊n/2⌋+1, `half` ⌈n/2⌉, `all`, or numbers to choose from."
    )
    architecture: f.Architectures | None = Field(
        None, description="The votes to choose from, such as `[1oo2, 2oo3]`, in place of `versions` and `votes`."
    )
    mixing: f.Flag = Field(True, description="If false, all versions come from one row.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.architecture and (stated := {"versions", "votes"} & self.model_fields_set):
            raise ValueError(f"has both architecture and {min(stated)}, which it stands for. Keep one.")
        return self

    @property
    def sizes(self) -> tuple[int, ...] | None:
        """The numbers of versions of a module that is there, or None for any."""
        if self.architecture:
            return tuple(sorted({n for _, n in self.architecture}))
        return self.versions and tuple(n for n in self.versions if n)

    @property
    def allows_none(self) -> bool:
        """The module may be left out."""
        return not self.architecture and 0 in (self.versions or ())

    def votes_for(self, n: int) -> list[int]:
        """The values of m for n versions."""
        if self.architecture:
            return [m for m, size in self.architecture if size == n]
        if isinstance(self.votes, str):
            return [{"majority": n // 2 + 1, "half": (n + 1) // 2, "all": n}[self.votes]]
        return [m for m in self.votes if m <= n]

    def overridden(self, other: Choose) -> Choose:
        """With the keys that a module states for itself."""
        stated = {key: getattr(other, key) for key in other.model_fields_set}
        if "versions" in stated or "votes" in stated:  # they replace the study's way to say both
            stated.setdefault("architecture", None)
        return self.model_copy(update=stated)


class ModuleDesign(Section):
    versions: dict[f.Name, f.Count] | None = Field(
        None, description="How many of each version. `{}` leaves a module out."
    )
    maintenance: dict[f.Name, f.Level] = Field({}, description="The maintenance factor of each version. Default: 1.")
    hardware: dict[f.Name, f.Count] = Field({}, description="How many of each unit.")
    votes: f.Level | None = Field(None, description="How many versions must agree (m). Default: the rule in `choose`.")


class Design(ModuleDesign):
    modules: dict[f.Name, ModuleDesign] | None = Field(None, description="With modules: a design for each.")


class ModuleEntry(Section):
    name: f.Name = Field(description="`NAME.metric` is this module's metric.")
    versions: list[Version] | None = Field(None, description="Default: its rows of the study's table.")
    hardware: list[Hardware] | None = Field(None, description="Default: its rows of the study's table.")
    choose: Choose = Field(Choose.model_construct(), description="Keys that differ from the study's `choose`.")
    rules: list[Rule] = Field([], description="Rules for this module only.")


class StudyFile(Section):
    format: f.Level = Field(FORMAT, description="The format of the file. A later one is refused.")
    name: f.Name | None = Field(None, description="A title for the results.")
    time_unit: f.Unit | None = Field(
        None, description="The unit of all times and rates. With it, values may carry their own."
    )
    currency: f.Name | None = Field(
        None, description="Of all costs, for the report. Default: the one that they are written in."
    )
    horizon: f.Time | None = Field(
        None, description="The time in service over which availability and running costs count. (L)"
    )
    mission_time: f.Time | None = Field(None, description="The length of a mission. Default: `horizon`.")
    deadline: f.Time | None = Field(None, description="The time allowed for one run. (θ* or τ)")
    run_period: f.Time | None = Field(None, description="One run starts each period. Default: runs are back to back.")
    versions: list[Version] | None = Field(None, description="The catalogue of software versions: a table.")
    hardware: list[Hardware] | None = Field(None, description="The catalogue of hardware units: a table.")
    modules: list[ModuleEntry] | None = Field(None, description="The modules, each with its own voter and hardware.")
    fixed: list[Fixed] | None = Field(
        None, description="Parts that are not chosen, such as a supply or a zone: a table."
    )
    structure: Any = Field(
        None, description="When the system works: gates, paths, a network or a fault tree. Default: all in series."
    )
    demand: Demand | None = Field(
        None, description="What the `capacity` of each module's good versions must sum to: a number, or levels."
    )
    rules: list[Rule] = Field([], description="Which designs can be built.")
    profile: list[ProfileRow] | None = Field(None, description="The run categories: a table.")
    outcomes: Any = Field(
        None, description="Recorded test results or, with `truth`, answers: a table, a harness's logs, or JUnit XML."
    )
    related_faults: Related = Field(
        Related.model_construct(), description="Faults that strike several versions at once."
    )
    lanes: Lanes | None = Field(None, description="Each version runs on a unit of its own.")
    costs: Costs = Field(Costs.model_construct(), description="Costs that are charged once, for the system.")
    resources: Annotated[list[f.Name], _LISTED] = Field(
        [], description="Further columns to add up. Each becomes a metric."
    )
    per_call: Annotated[list[f.Name], _LISTED] = Field(
        [], description="Columns of `versions` that each call spends. Each gives the metric `COLUMN_per_request`."
    )
    ignore: Annotated[list[f.Name], _LISTED] = Field(
        [], description="Headers of columns, or names of rows, that are left out on purpose. Also beside a `file`."
    )
    strict: f.Flag = Field(False, description="If true, a column, unit, row or cell that is not read is an error.")
    choose: Choose = Field(Choose.model_construct(), description="What the search may choose from.")
    minimize: Annotated[list[f.Name], _LISTED] = Field(
        [], description="Metrics. Two or more objectives ask for the Pareto front."
    )
    maximize: Annotated[list[f.Name], _LISTED] = Field([], description="Metrics.")
    subject_to: Annotated[list[f.Limit], _LISTED] = Field(
        [], description="Requirements: `METRIC <= NUMBER` or `METRIC >= NUMBER`."
    )
    resolution: f.Shares = Field(
        0.0, description="Ask for few designs that match every other within this share, or one for each objective."
    )
    designs: dict[f.Name, Design] = Field({}, description="Named designs. They need not lie within `choose`.")
    uncertain: dict[str, AnyLaw] = Field({}, description="A distribution for each uncertain input, by its path.")
    confidence: f.Probability | None = Field(None, description="Meet the requirements in this share of the samples.")
    samples: f.Samples = Field(512, description="How many samples of the uncertain inputs to draw.")

    @property
    def demand_levels(self) -> list[DemandLevel]:
        if isinstance(self.demand, float):
            return [DemandLevel(level=self.demand, probability=Decimal(1))]
        return self.demand or []


def json_schema() -> dict[str, Any]:
    """The JSON Schema for editors. It allows the spellings and file references that are resolved before validation."""
    for section in (Choose, Costs, Related):  # pydantic 2.11 cannot write a default of a class that is not yet built
        section.model_rebuild()
    schema = StudyFile.model_json_schema()
    top = schema["properties"]
    file = [{"type": "string"}, {"type": "object", "required": ["file"]}]
    for table in (top, schema["$defs"]["ModuleEntry"]["properties"]):
        for key in {"versions", "hardware", "fixed", "profile"} & set(table):
            table[key]["anyOf"] += file
    top["demand"]["anyOf"].append({"type": ["number", "string"]})
    for key in ("resources", "per_call", "ignore", "minimize", "maximize", "subject_to"):
        top[key]["type"] = ["array", "string"]
    top |= {"minimise": top["minimize"], "maximise": top["maximize"], "$schema": {"type": "string"}}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "nvpopt study"}


ROWS: dict[str, type[Section]] = {"versions": Version, "hardware": Hardware, "fixed": Fixed, "profile": ProfileRow}
"""What a row holds, for each key of a study that is a table."""
