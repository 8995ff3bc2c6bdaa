"""From files to graphs and systems."""
