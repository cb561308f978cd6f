"""The `torch` and `keops` back ends, on any device."""
