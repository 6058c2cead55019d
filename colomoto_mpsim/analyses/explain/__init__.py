"""`explain`: why an outcome comes."""
