"""What a system is: names become indices here, and probabilities become arrays."""
