"""The decoders, one for each format, and the machinery that they share."""
