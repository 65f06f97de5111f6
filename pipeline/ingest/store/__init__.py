"""Records into the warehouse, joined to the history that it holds."""
