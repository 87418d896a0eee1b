"""Shots to bytes, written from the formats' descriptions and apart from the decoders."""
