"""Choosing a back end for a solve, by what works on this machine and what is fastest."""
