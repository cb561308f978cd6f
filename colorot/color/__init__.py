"""Colors as arrays: clouds, tables and rendering. It knows no files and no matches."""
