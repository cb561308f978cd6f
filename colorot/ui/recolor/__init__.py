"""The Recolor tab."""
