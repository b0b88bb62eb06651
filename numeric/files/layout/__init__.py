"""What the first lines of a text table show: its delimiter, header and decimal marks. Read detection.py first."""
