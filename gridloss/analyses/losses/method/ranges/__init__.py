"""How far the technical loss could move with each assumption that a study used."""
