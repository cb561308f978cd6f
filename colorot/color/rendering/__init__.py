"""Sending every pixel through tables."""
