"""Benchmarks of colorot against its peers. Run `python -m benchmarks --help`."""
