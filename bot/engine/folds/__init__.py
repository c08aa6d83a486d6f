"""How each kind's telegrams make a state. Each takes those that are no cancels, oldest first."""
