"""What analyses inherit or compose."""
