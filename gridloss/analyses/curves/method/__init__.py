"""The calculation of demand curves: tables in, tables out."""
