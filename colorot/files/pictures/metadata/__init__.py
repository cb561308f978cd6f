"""Reading a picture's metadata, and keeping the part that is still true after recoloring."""
