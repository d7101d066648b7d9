"""Motion planning with a certified limit on the chance of collision."""
