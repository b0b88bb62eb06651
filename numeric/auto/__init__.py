"""How Auto turns the levels that its kernel keeps into an estimate and warnings."""
