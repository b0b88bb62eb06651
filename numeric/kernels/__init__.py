"""The streaming kernels. Each runs compiled on doubles, and as plain Python on exact numbers."""
