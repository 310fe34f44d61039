"""The calculation of the balance: tables in, tables out."""
