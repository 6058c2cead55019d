"""The first look at a result, as text or HTML."""
