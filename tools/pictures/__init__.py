"""Takes the manual's pictures of the app: `python -m tools.pictures [SCENE ...]`. It needs Chromium."""
