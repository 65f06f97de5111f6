"""A file or sheet, whatever its format, into a grid of texts."""
