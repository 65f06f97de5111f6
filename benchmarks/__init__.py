"""Measurements of speed and statistical quality. Run each as `python -m benchmarks.NAME`."""
