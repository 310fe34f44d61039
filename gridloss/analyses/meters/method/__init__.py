"""The balance of each zone, its noise, its data faults, and the places for further meters."""
