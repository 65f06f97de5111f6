"""The fleet's record as spells, ages and exposure, which every other analysis reads."""
