"""SEG-2, the format of engineering seismographs."""
