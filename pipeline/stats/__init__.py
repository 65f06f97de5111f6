"""Fleet statistics: arrays in, values out, no I/O."""
