"""Questions that are asked of every terminal."""
