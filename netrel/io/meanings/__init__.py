"""What an attribute means in any format: out of service, one-way, or a time in some unit."""
