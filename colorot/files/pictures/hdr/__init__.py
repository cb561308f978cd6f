"""Gain maps, which tell an HDR screen how much brighter to show each pixel."""
