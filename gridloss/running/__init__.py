"""A study being checked or run: its data, read once, and its steps in the order of their needs."""
