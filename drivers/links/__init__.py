"""Live links: serial ports, watched folders and GPS."""
