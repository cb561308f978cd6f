"""Choosing a back end for a solve, and finding out which ones work on this machine."""
