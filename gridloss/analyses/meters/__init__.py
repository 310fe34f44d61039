"""Where energy is lost unbilled: the balance of each meter's zone, and the list for the crews."""
