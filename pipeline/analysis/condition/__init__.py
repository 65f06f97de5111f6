"""Tests of each winding's condition: their grades, their effect on its risk, and what to test next."""
