"""What the Files screen shows and changes: each file's role, and how the readers understand its columns."""
