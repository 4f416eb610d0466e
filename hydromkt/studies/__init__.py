"""Studies compose formulations, solve them and price the outcome."""
