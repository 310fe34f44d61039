"""What the browser shows. These modules only lay things out: the logic is in the plain modules above them."""
