"""`timescales`: what changes when one component alone has depth."""
