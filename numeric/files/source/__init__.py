"""From a path or a pipe to bytes, and from bytes to numbered lines of UTF-8. Read unpacking.py first."""
