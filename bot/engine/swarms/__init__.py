"""The setting `swarms: fold`, by which aftershocks share one summary and get no message each."""
