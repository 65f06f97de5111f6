"""Texts into typed values."""
