"""Files and tables as people save them, and files written whole or not at all."""
