"""What is in a picture: borders, faces, and what strokes select. A picture in, weights out."""
