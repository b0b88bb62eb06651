"""The `tavc` command.

It has a module for each command, and a folder for `estimate`. Read `main.py` first.
"""
