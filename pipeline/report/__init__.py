"""The warehouse as pages and a workbook. Nothing here computes a statistic."""
