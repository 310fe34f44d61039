"""The command's exit statuses, other than 0."""

REFUSED = 2
PARTLY_FAILED = 3
UNRELIABLE = 4
