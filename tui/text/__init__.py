"""Results as lines of text and as JSON, for the commands, the console and the report."""
