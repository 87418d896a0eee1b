"""SEG-D, revisions 0 to 3.1, demultiplexed and multiplexed."""
