"""HDR: PQ and HLG, and gain maps, which tell a screen how much brighter to show each pixel."""
