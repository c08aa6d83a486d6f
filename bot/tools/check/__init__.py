"""`yurebot check` describes a rules file, and finds mistakes in its rules and templates."""
