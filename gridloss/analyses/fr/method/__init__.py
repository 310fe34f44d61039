"""The calculation of referencing factors: tables in, tables out."""
