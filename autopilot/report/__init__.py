"""A flight as one web page: the verdict, the plots and a 3D view."""

from autopilot.report.page import report_page

__all__ = ["report_page"]
