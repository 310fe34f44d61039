"""The calculation of technical losses: tables in, tables out."""
