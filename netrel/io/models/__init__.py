"""The models of power, water, transport and telecom planners, a file for each format."""
