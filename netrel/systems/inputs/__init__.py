"""Users' numbers, laws and attributes, turned into arrays with a row for each component."""
