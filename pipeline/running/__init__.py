"""A run: its stages, the state that they share, and the loading of its input."""
