"""What is normal for this fleet, and how its windings age."""
