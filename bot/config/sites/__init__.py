"""The operator's own places: from a sheet or a list, to the sites that a rule chooses."""
