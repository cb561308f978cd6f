"""What a file says about its picture, and the part of it that stays true of a result."""
