"""Statorwatch: statistical control of stator insulation in a fleet of generators."""
