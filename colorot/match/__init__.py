"""What corresponds in two pictures. Arrays in, weights out."""
