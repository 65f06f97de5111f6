"""Files as utilities keep them, into clean tables and a list of problems."""
