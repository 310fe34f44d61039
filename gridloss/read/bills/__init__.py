"""Bills, with one row for each customer and one column for each calendar month."""
