"""What every format shares: the request, the spelling of cells, the choice of columns. Read request.py first."""
