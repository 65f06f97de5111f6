"""Stored facts in the reader's words."""
