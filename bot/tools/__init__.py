"""The operator's tools: `check`, `backtest`, `replay`, `test`, `drill` and `demo`.

None of these tools sends a live alert.
"""
