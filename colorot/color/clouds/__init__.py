"""A picture's colors as points."""
