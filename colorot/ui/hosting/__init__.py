"""What lets many visitors share one server."""
