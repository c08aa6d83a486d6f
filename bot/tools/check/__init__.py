"""What `yurebot check` says of a rules file."""
