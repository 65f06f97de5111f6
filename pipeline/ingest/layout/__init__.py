"""Where our columns and records lie in a grid, and what else it holds."""
