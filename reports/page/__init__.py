"""A result as HTML: one file that needs no network, or a fragment for a notebook."""

from trochos.reports.page.render import notebook_html, report_html

__all__ = ["notebook_html", "report_html"]
