"""`swarms: fold`: aftershocks share a summary instead of having a message each."""
