"""Finding the cuts and fades in a run of frames, and undoing its drift. It needs no PyAV."""
