"""Reports on a range of years from one reading of the input."""
