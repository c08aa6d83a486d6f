"""`yurebot backtest` counts how often each rule would have fired for past earthquakes."""
