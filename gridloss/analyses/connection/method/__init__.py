"""The calculations of a connection study. Articles are those of the NTCO of February 2026 (CNE, Chile)."""
