"""Clouds, tables and clean-up. Arrays in, arrays out."""
