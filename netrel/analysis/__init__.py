"""The public questions, a file for each, and the choice of the engine that answers."""
