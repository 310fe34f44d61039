"""The meters below the head: their readings, the zone that each owns, and those that cannot be right."""
