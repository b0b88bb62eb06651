"""From terms and a process to one closed form or number, with the conditions under which it is proved.

Read `problem.py` first.
"""
