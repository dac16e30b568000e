"""The report and files of a single-stock assessment."""

from inout.report.vpa.files import write_vpa_report

__all__ = ["write_vpa_report"]
