"""Traces to files that other programs read: SEG-Y, SU and miniSEED."""
