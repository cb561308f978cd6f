"""Camera RAW files, through LibRaw. They are read, and never written."""
