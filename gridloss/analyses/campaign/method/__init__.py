"""The calculation of tariff factors: tables in, tables out."""
