"""Reads what `[fr]` adds to a study: projected plants, the applicant, injections and stored matrices."""
