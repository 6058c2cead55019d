"""One module for each format or tool, to and from a `Network`."""
