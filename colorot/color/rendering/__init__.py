"""Applying look-up tables to every pixel of a picture."""
