"""The `report` of errors, warnings and losses, the `limits` on input, and the `nearest` name to a typo."""
