"""Made-up telegrams and messages, for `test`, `demo`, `check` and `replay --sample`."""
