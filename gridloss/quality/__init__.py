"""Judges the model that was built, however its files were read: the inventory, the usual ranges and the verdict."""
