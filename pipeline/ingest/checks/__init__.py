"""What is checked and completed once the records are in tables."""
