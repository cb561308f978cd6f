"""Hosts' copies of `app.py` import this name from here."""

from colorot.ui.hosting.limits import PUBLIC as PUBLIC
