"""Newton's method, Gauss-Newton and small linear systems, each for many problems at once. They know no statistics."""
