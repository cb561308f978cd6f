"""Reading and writing pictures, look-up tables and clips, and converting between color profiles."""
