"""The migrations, which are the only code that knows what earlier releases stored."""
