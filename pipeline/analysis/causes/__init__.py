"""Which groups stand out, and which of them are causes."""
