"""The few values that all other packages share."""
