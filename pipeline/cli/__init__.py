"""The statorwatch command: arguments and printing only."""
