"""What each section of the annual report shows."""
