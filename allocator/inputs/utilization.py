"""A utilization report's part in a problem."""

from typing import Any

from allocator.inputs.table import Reading
from problems.models.lives import NO_LIFE
from problems.readers.utilization import UtilizationReport

WHERE_RATES_COME_FROM = (
    "Upset rates depend on the device and on where it flies. For the ground, the vendors publish "
    "them (AMD in UG116, Altera in Quartus's SEU FIT report). For an orbit, fold the device's "
    "beam-test cross-sections with a model of the environment, such as CREME96 or SPENVIS."
)


def fpga_fields(report: UtilizationReport) -> dict[str, Any]:
    """To start from: a goal and the usual options, with examples of all but the upset rates."""
    resources = report.top.total
    logic = [name for name in ("alms", "logic_cells", "luts") if name in resources]
    tmr = {"name": "TMR", "required": 2, "units": 3, "common_cause": 0.01}
    if logic and "ffs" in resources:  # an ALM holds two voters
        tmr["overhead"] = {name: f"3 * ffs / {8 if name == 'alms' else 4}" for name in logic}
    return {
        "mission": "1 year",
        "target": 0.99,
        "minimize": next(iter([*logic, *resources])),
        "defaults": {"test_interval": "100 ms", "options": [{"name": "plain", "units": 1}, tmr]},
    }


def rates_wanted(report: UtilizationReport) -> str:
    """To be filled in. ALMs hold the LUTs, so a rate for both would count them twice."""
    names = [name for name, total in report.top.total.items() if total]
    names = [name for name in names if name != "luts" or "alms" not in names]
    return f"failure_rate_per: {{{', '.join(f'{name}: RATE' for name in names)}}}"


def with_report(
    data: dict[str, Any], report: UtilizationReport, reading: Reading
) -> dict[str, Any]:
    """With the report's modules, in place of its path and its depth."""
    depth = data.get("depth") if reading.depth is None else reading.depth
    fields = {field: value for field, value in data.items() if field != "depth"}
    return fields | {"modules": report.modules(depth, reading.note)}


def in_a_reports_terms(fault: str, report: UtilizationReport) -> str:
    """A module with no life is the fault of no one module."""
    if NO_LIFE not in fault:
        return fault
    return (
        f"{fault.partition(NO_LIFE)[0]}has no failure rate, as a utilization report gives none. "
        f"Give {rates_wanted(report)} under defaults, in the problem file that allocator init "
        f"writes for the report. Each RATE is for one of that resource, with a unit such as FIT. "
        + WHERE_RATES_COME_FROM
    )
