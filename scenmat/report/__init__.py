"""The report: one self-contained HTML page for a client."""

from scenmat.report.page import write_report

__all__ = ["write_report"]
