"""The formats other than a plain text table, a module each. Read npy.py first: the others have its shape."""
