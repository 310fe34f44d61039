"""The report's map, and its other blocks, inside the app."""
