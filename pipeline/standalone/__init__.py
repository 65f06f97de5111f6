"""Work on one file, with no warehouse."""
