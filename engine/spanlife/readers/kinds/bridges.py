"""`bridges`: a stock for the seismic analyses, with one row per element, or per damage state of an element.

A figure of the bridge itself may stand on any of its rows, or on all. It is stored on all.
"""

import re
import unicodedata
from dataclasses import replace

import polars as pl

from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import warning
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.cells import NOT_APPLICABLE, as_flags, plain, read_names, without
from spanlife.readers.fields import AGE_YEARS
from spanlife.readers.header import Field, Layout
from spanlife.readers.numbers import read_ages, read_numbers
from spanlife.readers.places import LATITUDE, LONGITUDE, read_coordinates, stated_unit
from spanlife.readers.table import Table, read_table
from spanlife.readers.units import MONTHS
from spanlife.seismic import bridge_spec as spec
from spanlife.seismic.element_spec import MAX_CLOSURE_MONTHS, MAX_COV, MAX_SIGMA_LN
from spanlife.seismic.hazard_spec import LEAST_SHAKING, MOST_SHAKING

_BRIDGES = limits.Limit(spec.MAX_BRIDGES, Message("reader.limit.bridges"), Message("reader.remedy.several_datasets"))
_SHAKING, _MONEY = (LEAST_SHAKING, MOST_SHAKING), (0, 1e18)
_IN_UNIT = "(in)?(g|gal|cms2)?"
_AS_BUILT = {
    "median": _SHAKING,
    "cov": (0, MAX_COV),
    "sigma_ln": (0, MAX_SIGMA_LN),
    "restoration_cost": _MONEY,
    "closure_months": (0, MAX_CLOSURE_MONTHS),
}
_OF_ELEMENT = _AS_BUILT | {f"{name}_retrofitted": bounds for name, bounds in _AS_BUILT.items()}
_OF_BRIDGE = {"retrofit_cost": _MONEY, "toll_loss_per_month": _MONEY, "importance": (0, spec.MAX_FACTOR)}
_BY_SOURCE = {
    spec.BY_SOURCE["distances_km"]: (r"distances?[-_ .(]*km\)?[-_ .:]+(.+)", (0, spec.MAX_DISTANCE_KM)),
    spec.BY_SOURCE["ground_motion"]: (r"ground[-_ ]?motion[-_ .:]+(.+)", _SHAKING),
}
_DEFAULTS = {"age_years": 0, "restoration_cost": 0, "closure_months": 0, "toll_loss_per_month": 0, "importance": 1}

LAYOUT = Layout(
    required=(
        Field("bridge_id", "bridge(no|number)|橋梁(id|番号|no)", "bridge(name)?|assetid|橋梁名|橋名", "id"),
        Field("element", "element(name|id)|構造要素|部材名?", "component|name"),
        Field("median", f"(median(capacity)?|限界加速度){_IN_UNIT}"),
        Field("cov", "coefficientofvariation|変動係数"),
    ),
    optional=(
        Field("median_retrofitted", f"(medianretrofitted|retrofittedmedian|補強後の?限界加速度){_IN_UNIT}"),
        Field("cov_retrofitted"),
        Field("damage_state", "limitstate|損傷(状態|度|レベル)"),
        Field("deterioration_model", "劣化モデル"),
        Field("restoration_cost", "復旧(コスト|費用?)"),
        Field("restoration_cost_retrofitted"),
        Field("closure_months", "復旧工期(月|ヶ月)"),
        Field("closure_months_retrofitted"),
        Field("deteriorates", "劣化"),
        AGE_YEARS,
        Field("retrofit_cost", "補強(コスト|費用?)"),
        Field("toll_loss_per_month"),
        Field("importance", "重要度(係数)?"),
        Field("site", "site(id|name)|地点名?"),
        LONGITUDE,
        LATITUDE,
    ),
)
_WITH_SIGMA = Layout(
    required=(*LAYOUT.required[:-1], Field("sigma_ln", "beta|β|dispersion|対数標準偏差")),
    optional=(*LAYOUT.optional, Field("sigma_ln_retrofitted", "(beta|β|dispersion)retrofitted")),
)


def read(content: bytes, options: ReadOptions) -> Dataset:
    table = read_table(content, options, [LAYOUT, _WITH_SIGMA])
    by_source = _source_columns(table)
    names = {"bridge_id": read_names(table, "bridge_id"), "element": read_names(table, "element")}
    of_element = {name: _numbers(table, name, bounds) for name, bounds in _OF_ELEMENT.items() if name in table}
    if "deteriorates" in table:
        of_element["deteriorates"] = _flags(table, "deteriorates")
    for name in ("damage_state", "deterioration_model"):
        if name in table:
            of_element[name] = plain(without(table.cells[name], NOT_APPLICABLE))
    of_bridge = _bridge_columns(table)
    of_bridge |= {column: _numbers(table, name, bounds) for column, (name, bounds) in by_source.items()}
    table.ignore(name for name in table.others if name not in [name for name, _ in by_source.values()])
    _skip_whole_bridges(table, names["bridge_id"])
    rows = table.keep({**names, **of_element, **of_bridge, "row": pl.int_range(pl.len())})
    _BRIDGES.check(rows["bridge_id"].n_unique())
    origins = table.origins(rows.columns) | {column: table.headings[name] for column, (name, _) in by_source.items()}
    _refuse_conflicts(table, rows, {column: origins[column] for column in of_bridge})
    rows = rows.with_columns(pl.col(name).drop_nulls().first().over("bridge_id") for name in of_bridge)
    for name, default in _DEFAULTS.items():
        if name in rows and (empty := rows.filter(pl.col(name).is_null())["bridge_id"].unique().sort().to_list()):
            table.ledger.warn(Message("values_empty.cells", column=name, default=default, bridges=empty))
    rows = rows.drop("row").with_columns(unit=pl.lit(_unit(table), pl.String))
    return Dataset(rows, table.report("bridges", rows.height, origins))


def append(previous: Dataset, added: Dataset) -> Dataset:
    """A bridge that comes again is replaced whole, so that an element can be taken away."""
    again = previous.rows["bridge_id"].is_in(added.rows["bridge_id"].unique().implode())
    rows = pl.concat([previous.rows.filter(~again), added.rows], how="diagonal")
    _BRIDGES.check(rows["bridge_id"].n_unique())
    if rows["unit"].drop_nulls().n_unique() > 1:
        raise InvalidInput(Message("bridges_file.units_differ"), "unit")
    warnings = list(added.report.warnings)
    if replaced := previous.rows["bridge_id"].filter(again).unique(maintain_order=True).to_list():
        warnings.append(warning("values_replaced.bridges", bridges=replaced))
    if uneven := sorted(set(previous.rows.columns) ^ set(added.rows.columns)):
        warnings.append(warning("values_empty.columns", columns=uneven))
    return replace(added, rows=rows, report=added.report.model_copy(update={"rows": rows.height, "warnings": warnings}))


def _source_columns(table: Table) -> dict[str, tuple[str, tuple[float, float]]]:
    """For each distance_km_<source> and ground_motion_<source>, the table's column and its bounds."""
    columns: dict[str, tuple[str, tuple[float, float]]] = {}
    for name in table.others:
        for prefix, (pattern, bounds) in _BY_SOURCE.items():
            if found := re.fullmatch(pattern, unicodedata.normalize("NFC", table.headings[name]), re.IGNORECASE):
                if prefix + found[1] in columns:
                    raise InvalidInput(Message("bridges_file.column_twice", column=prefix + found[1]), column=name)
                columns[prefix + found[1]] = name, bounds
    return columns


def _bridge_columns(table: Table) -> dict[str, pl.Series]:
    columns = {name: _numbers(table, name, bounds) for name, bounds in _OF_BRIDGE.items() if name in table}
    if "age_years" in table:
        columns["age_years"] = read_ages(table, required=False)
    if "site" in table:
        columns["site"] = plain(table.cells["site"])
    if "longitude" in table or "latitude" in table:
        columns |= read_coordinates(table, required=False)
    return columns


def _numbers(table: Table, name: str, bounds: tuple[float, float]) -> pl.Series:
    required, is_cov = name in ("median", "cov", "sigma_ln"), name in ("cov", "cov_retrofitted")
    units = MONTHS if name.startswith("closure_months") else ()
    numbers = read_numbers(table, name, units=units, percent=is_cov, required=required, empty_words=NOT_APPLICABLE)
    least, most = bounds
    outside = ~numbers.is_between(least, most)
    table.reject(outside, name, lambda cell: Message("reader.out_of_range", cell=cell, least=least, most=most))
    return numbers


def _flags(table: Table, name: str) -> pl.Series:
    words = without(table.cells[name], NOT_APPLICABLE)
    flags = as_flags(words)
    table.reject(words.is_not_null() & flags.is_null(), name, lambda cell: Message("reader.not_a_flag", cell=cell))
    return flags.fill_null(False)


def _unit(table: Table) -> str | None:
    stated = [stated_unit(table, name) for name in ("median", "median_retrofitted") if name in table]
    units = {unit for unit in (*stated, table.options.unit) if unit}
    if len(units) > 1:
        raise InvalidInput(Message("bridges_file.both_units"), "unit")
    return units.pop() if units else None


def _skip_whole_bridges(table: Table, ids: pl.Series) -> None:
    """A bridge without one of its elements would look safer than it is."""
    if table.options.on_error == "skip" or table.ledger.has_damage:
        table.ledger.skip(ids.is_in(ids.filter(~table.ledger.kept).drop_nulls().implode()), "bridge_has_damaged_row")


def _refuse_conflicts(table: Table, rows: pl.DataFrame, headings: dict[str, str]) -> None:
    """Skipping cannot mend these, since nothing tells which row is right."""
    bridge, element = ["bridge_id"], ["bridge_id", "element"]
    state, model = (pl.col(name) if name in rows else pl.lit(None) for name in ("damage_state", "deterioration_model"))
    rows = rows.with_columns(state=state.cast(pl.String), model=model.cast(pl.String))
    state, model = pl.col("state"), pl.col("model")
    faults = [
        ((pl.int_range(pl.len()) > 0) & state.is_null().any(), element, Message("bridges_file.element_twice"), None),
        (~state.is_first_distinct(), element, Message("bridges_file.damage_state_twice"), None),
        (model != model.drop_nulls().first(), element, Message("bridges_file.another_model"), None),
        (
            pl.col("element").is_first_distinct().cum_sum() > spec.MAX_ELEMENTS,
            bridge,
            Message("bridges_file.too_many_elements", most=spec.MAX_ELEMENTS),
            None,
        ),
        *(
            (
                pl.col(name) != pl.col(name).drop_nulls().first(),
                bridge,
                Message("bridges_file.another_value", column=name),
                heading,
            )
            for name, heading in headings.items()
        ),
    ]
    for fault, within, cause, heading in faults:
        if not (faulty := rows.filter(fault.over(within))).is_empty():
            message = Message("bridges_file.conflict", bridge=faulty["bridge_id"][0], cause=cause)
            raise table.ledger.refusal(faulty["row"][0], message, heading)
