"""What each rewind and cure is worth, in one ranked list."""
