"""An FPGA's utilization report to modules: `vendors` knows the layouts, and `report` the depths."""

from problems.readers.utilization.report import UtilizationReport
from problems.readers.utilization.vendors import report_in

__all__ = ["UtilizationReport", "report_in"]
