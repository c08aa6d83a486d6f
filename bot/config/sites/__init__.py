"""Read the operator's own sites from a sheet or a list, and choose among them for each rule."""
