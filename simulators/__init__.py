"""Ground and instruments that put real bytes on real links."""
