"""Charts and tables, as the page's scripts take them."""
