"""The columns that a study's tables may have: the kind of each, its other names, and those that the study adds."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from ..document import Document, Keys
from ..errors import InputError, Place, listed
from ..files.column_units import Kind
from ..files.headers import Column, misspelling, offer
from ..files.layout import Layout, Proviso, Rival, name_key
from ..files.text import column_key
from ..schema.laws import PARAMETERS, UNITLESS
from ..schema.spec import ROWS
from .datasheets import CLAIMABLE_COLUMNS, DATASHEET_COLUMNS


def _kind_of_parameter(parameter: str) -> Kind:
    if parameter == "distribution":
        return "text"
    if parameter in UNITLESS:
        return "number"
    return "rate" if parameter == "rate" else "time"


LAW_COLUMNS: dict[str, Kind] = {
    f"{law}.{parameter}": _kind_of_parameter(parameter)
    for law in ("run_time", "time_to_failure")
    for parameter in ("distribution", *PARAMETERS)
}
"""A profile spreads each of its distributions over such columns."""
_COLUMNS_OF_KIND: dict[Kind, str] = {
    "text": "name module depends_on common_cause_group",
    "time": "mtbf mttr failover_time test_interval partial_test_interval overhaul_interval weibull_scale",
    "money": "cost test_cost partial_test_cost overhaul_cost",
    "money rate": "team_cost",
    "share": "reliability failure_probability availability transient_probability probability common_cause "
    "diagnostic_coverage test_coverage partial_test_coverage",
    "rate": "hazard_rate repair_rate failure_rate execution_rate hidden_rate spurious_rate dangerous_rate "
    "safe_detected_rate safe_undetected_rate",
    "speed": "speed",
}
COLUMN_KINDS = {key: kind for kind, keys in _COLUMNS_OF_KIND.items() for key in keys.split()}
"""Any other column of the schema holds plain numbers."""


def _safety_rate(index: str, words: str) -> str:
    """The ways to write one of the rates of IEC 61508, such as λDU."""
    symbols = [f"{symbol}{gap}{index}" for symbol in ("λ", "lambda") for gap in ("", " ")]
    return ",".join([*symbols, f"failure rate {index}", words, f"{words} rate", f"{words} failure rate"])


def _of_partial_tests(what: str) -> str:
    return ",".join(f"{test} {what}" for test in ("PST", "PVST", "partial stroke", "partial stroke test"))


_ANY_FAILURE_RATE = ("failure rate", "λ", "lambda", "FIT", "FIT rate", "FPMH")
_SYNONYMS = {
    "name": "version,version name,part,part name,component,item,product,implementation,model,unit,device,category",
    "failure_probability": "probability of failure,failure prob,p fail,pfail,unreliability",
    "availability": "SLA,uptime,uptime SLA,SLA uptime,availability SLA",
    "failover_time": "failover,switchover time",
    "max_count": "max copies,maximum count,max quantity,max qty",
    "min_count": "min copies,minimum count,min quantity,min qty",
    "probability": "share,share of runs",
    "mtbf": "mean time between failures",
    "mttr": "mean time to repair",
    "common_cause": "β,beta,β factor,beta factor,common cause factor",
    "common_cause_group": "CCF group,common cause failure group,CCCG",
    "test_interval": "T1,T₁,TI,proof test interval",
    "test_cost": "proof test cost,cost per test",
    "test_coverage": "PTC,Cpt,proof test coverage",
    "partial_test_interval": "PST," + _of_partial_tests("interval"),
    "partial_test_coverage": "PSTC," + _of_partial_tests("coverage"),
    "partial_test_cost": _of_partial_tests("cost"),
    "overhaul_interval": "T2,T₂,time between overhauls",
    "overhaul_cost": "cost per overhaul",
    "weibull_shape": "Weibull β,Weibull beta,Weibull slope,shape parameter,shape,"
    + ",".join(f"shape {beta},{beta} shape,Weibull shape {beta}" for beta in ("β", "beta")),
    "weibull_scale": "Weibull η,Weibull eta,characteristic life,scale η,scale parameter,scale,η,eta",
    "diagnostic_coverage": "DC",
    "hidden_rate": _safety_rate("du", "dangerous undetected"),
    "hazard_rate": ",".join([_safety_rate("dd", "dangerous detected"), *_ANY_FAILURE_RATE]),
    "dangerous_rate": _safety_rate("d", "dangerous"),
    "spurious_rate": _safety_rate("s", "safe"),
    "safe_detected_rate": _safety_rate("sd", "safe detected"),
    "safe_undetected_rate": _safety_rate("su", "safe undetected"),
    "failure_rate": ",".join(_ANY_FAILURE_RATE),
}
_RATES_OF_FAILURE = ("hazard_rate", "hidden_rate", "dangerous_rate", "mtbf", "weibull_scale")
_OF_PROOF_TESTS = ("hidden_rate", "dangerous_rate", "test_interval")
_PROVISOS = {
    "dc": Proviso(needs_one_of=_OF_PROOF_TESTS),  # or a data centre
    **dict.fromkeys(map(name_key, ["PTC", "Cpt", "PST", "T2", "T₂"]), Proviso(needs_one_of=_OF_PROOF_TESTS)),
    # η may be an efficiency, and a shape that of a housing.
    **dict.fromkeys(["η", "eta", "scale", "scale_parameter"], Proviso(needs_one_of=("weibull_shape",))),
    "shape": Proviso(),
    **dict.fromkeys(["beta", "t1", "ti", "safe", "dangerous"], Proviso()),
    **dict.fromkeys(["sla", "uptime", "failover"], Proviso()),  # or a level of support, or yes and no
    # Beside another rate it is likely their total, and beside a proof test it could be any of them.
    **dict.fromkeys(map(name_key, _ANY_FAILURE_RATE), Proviso(unless=(*_RATES_OF_FAILURE, *_OF_PROOF_TESTS))),
}
_RIVALS = {
    **dict.fromkeys(["β", "beta"], Rival("weibull_shape", beside="weibull_scale")),
    "pst": Rival("partial_test_coverage"),
}
_COST_SYNONYMS = (
    "price,unit cost,unit price,cost per unit,price per unit,cost each,price each,purchase cost,purchase price,"
    "list price,build cost,development cost,preis,kosten,prix,coût,precio"
)
_LIKE_A_COST = re.compile(r"(^|_)(costs?|prices?|fees?|capex|budget)(_|\W|$)")
_LIKE_A_FAILURE_RATE = re.compile(r"failure_rates?(?![^\W_])")


def _module_keys(document: Document) -> list[Keys]:
    modules = document.get(("modules",))
    if not isinstance(modules, list):
        return []
    return [("modules", index) for index in range(len(modules))]


def table_keys(document: Document) -> list[Keys]:
    """Where the study has tables."""
    candidates: list[Keys] = [(role,) for role in ROWS]
    candidates += [(*module, role) for module in _module_keys(document) for role in ("versions", "hardware")]
    return [keys for keys in candidates if document.get(keys) is not None]


def _columns_under(document: Document, key: str) -> set[str]:
    names = document.get((key,)) or []
    if not isinstance(names, list):
        names = [names]
    return {column_key(str(name)) for name in names}


def further_columns(document: Document) -> set[str]:
    """The columns beyond the schema's that something reads: resources, those spent on a call, and plug-ins' own.

    `capacity` is one of them where there is a demand, and otherwise a column like any other.
    """
    columns = _columns_under(document, "resources") | _columns_under(document, "per_call") | document.plug_in_columns
    if document.get(("demand",)) is not None:
        columns.add("capacity")
    return columns


def claimed_columns(document: Document) -> set[str]:
    """Those that a resource, a rule or a plug-in reads."""
    return further_columns(document) | document.ruled_columns


def is_money(column: str) -> bool:
    """Going by the name of a column that each call spends."""
    return bool(_LIKE_A_COST.search(column_key(column)))


def money_per_call(document: Document) -> list[str]:
    return sorted(filter(is_money, _columns_under(document, "per_call")))


def ruled_columns(document: Document) -> set[str]:
    """The columns that rules read. They hold labels."""
    columns: set[str] = set()
    for home in [(), *_module_keys(document)]:
        rules = document.get((*home, "rules"))
        for rule in rules if isinstance(rules, list) else ():
            if isinstance(rule, dict):
                columns.update(column_key(str(rule[key])) for key in ("per", "distinct") if key in rule)
    return columns


def _asks_for_cost(document: Document) -> bool:
    objectives = [document.get(("minimize",)), document.get(("maximize",))]
    if not any(objectives):
        return True
    question = str([objectives, document.get(("subject_to",))])
    return bool(re.search(r"(total|build)_cost", question))


def layout_of(document: Document, role: str, stated: Mapping[str, str]) -> Layout:
    """What to look for in one of the study's tables. `stated` is the user's own `columns`."""
    own_kinds: dict[str, Kind] = {key: COLUMN_KINDS.get(key, "number") for key in ROWS[role].model_fields}
    for key in claimed_columns(document).intersection(CLAIMABLE_COLUMNS.get(role, ())):
        own_kinds.pop(key, None)
    kinds: dict[str, Kind] = {}
    if role in ("versions", "hardware"):
        kinds.update(dict.fromkeys(document.ruled_columns, "text"))
    if role != "profile":
        kinds.update(dict.fromkeys(further_columns(document), "number"))
    if role in ("versions", "hardware"):
        kinds.update(dict.fromkeys(money_per_call(document), "money"))
    kinds.update(own_kinds)
    if role == "profile":
        kinds.update(LAW_COLUMNS)

    synonyms = {key: words for key, words in _SYNONYMS.items() if key in own_kinds}
    if "cost" in own_kinds and _asks_for_cost(document):
        synonyms["cost"] = _COST_SYNONYMS
    # A quotation's availability is 'in stock'.
    ambiguous = {"availability"} & own_kinds.keys() if role == "versions" else set()
    either = [("reliability", "failure_probability")]
    return Layout(role, kinds, synonyms, either, stated, ambiguous=ambiguous, provisos=_PROVISOS, rivals=_RIVALS)


def refuse_guesses(columns: Sequence[Column], layout: Layout, place: Place) -> None:
    """A part must not be proved free or perfect while a column that may hold its cost or its rate is ignored."""
    keys = {column.key for column in columns}
    unknown = [column for column in columns if column.key not in layout.kinds]
    lacks_cost = "cost" in layout.synonyms and "cost" not in keys
    lacks_rate = "hazard_rate" in layout.kinds and not keys & {*_RATES_OF_FAILURE, "reliability", "failure_probability"}
    for key, header, _ in unknown:
        if lacks_cost and _LIKE_A_COST.search(key) and key != "costs":  # that is a misspelling
            raise InputError(
                f"{place}: a cost is asked for, and there is no column 'cost'. If '{header}' is it, say so "
                f"with {offer('cost', header)}. If not, list it under 'resources', or add a column 'cost'."
            )
        if lacks_rate and _LIKE_A_FAILURE_RATE.match(key):
            raise InputError(
                f"{place}: '{header}' could be hazard_rate, for failures that show at once; hidden_rate or "
                "dangerous_rate, for those that a proof test finds; or failure_probability, for one run. "
                f"Say which, as with {offer('hazard_rate', header)}."
            )


def unknown_header_hints(document: Document) -> Iterator[str]:
    """They follow an error on a missing column, which may well be there under a header that is not known."""
    for table in table_keys(document):
        reading = document.readings.get(table)
        if reading is None:
            continue
        known = layout_of(document, str(table[-1]), {}).kinds
        headers = [f"'{column.header}'" for column in reading.columns if column.key and column.key not in known]
        if headers:
            yield (
                f"{reading.place}: nothing is read from {listed(headers, 12)}. If what is missing stands there, "
                f"rename that column, or name it with {offer('COLUMN')}."
            )


def misspelt_columns(document: Document) -> Iterator[str]:
    """An unknown column that looks like an absent known one is an error: the default would change the answer."""
    further = sorted(further_columns(document))
    for table in table_keys(document):
        role, rows = str(table[-1]), document.get(table)
        if role == "profile" or not isinstance(rows, list):
            continue
        known = [*ROWS[role].model_fields, *further, *document.ruled_columns]
        lenient = CLAIMABLE_COLUMNS["fixed"] if role == "fixed" else [*DATASHEET_COLUMNS, *document.ruled_columns]
        if role == "hardware":  # a unit has always had this column
            lenient.remove("availability")
        first_rows: dict[tuple[str, ...], int] = {}
        for index, row in enumerate(rows):
            if isinstance(row, dict):
                first_rows.setdefault(tuple(row), index)
        for header, index in first_rows.items():
            absent = [name for name in known if name not in header and name not in lenient]
            for key in header:
                # A failure rate is spelt rightly, however much it looks like failure_scale.
                if key in known or _LIKE_A_FAILURE_RATE.match(key):
                    continue
                meant = misspelling(key, absent)
                if not meant:
                    continue
                place = document.places.get((*table, index, key), document.place(*table))
                yield (
                    f"{place}: unknown column '{key}'. Did you mean '{meant}'? Then rename it, or use "
                    f"{offer(meant, key)}. If not, rename or remove it."
                )
