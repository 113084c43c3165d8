"""An open file: loading it, what is worked out from it, and saving or collecting it."""
