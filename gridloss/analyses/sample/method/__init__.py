"""The calculation of the sample: tables in, tables out."""
