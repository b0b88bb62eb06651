"""The `tavc` command."""
