"""Color clouds, look-up tables and rendering, on plain arrays, independent of files and matches."""
