"""Which back end does a solve: what works on this machine, and what is faster."""
