"""The BISON-2 format, which Bison 5000 seismographs send down an RS-232 line."""
