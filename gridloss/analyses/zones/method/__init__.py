"""The calculation of LV losses by zone: tables in, tables out."""
