"""The warehouse as pages and a workbook. Nothing here computes a statistic."""

from pipeline.report.annual import write_report
from pipeline.report.wording import finding_sentences, headline

__all__ = ["finding_sentences", "headline", "write_report"]
