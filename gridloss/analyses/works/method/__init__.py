"""The search for works: feeders in, a plan out."""
