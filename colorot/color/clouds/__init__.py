"""Color clouds: a picture's colors as a set of points (n, 3) in RGB."""
