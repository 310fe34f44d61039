"""Numbers, dates, times, flags and phases, as people write them."""
