"""Which rewinds to do in which year, and how past ones turned out."""
