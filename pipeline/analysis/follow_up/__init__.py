"""What became of earlier advice, forecasts and cures."""
