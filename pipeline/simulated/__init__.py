"""Simulated fleets, for the demos and the benchmarks."""
