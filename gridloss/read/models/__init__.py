"""Whole networks in another tool's or a regulator's format."""
