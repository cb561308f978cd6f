"""Pictures and color tables to and from disk, and color profiles."""
