"""From a sheet's headers and cells to the typed columns of a table."""
