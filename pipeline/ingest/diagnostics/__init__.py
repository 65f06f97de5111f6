"""Diagnostic tests, from any layout into one reading to a row."""
