"""What a result tells its reader beyond the numbers: the question, the inputs, the data, and the way to the answer."""
