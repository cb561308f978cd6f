"""Picture files, one module a format."""
