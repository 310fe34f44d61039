"""Measurements, with one row for each meter and step."""
