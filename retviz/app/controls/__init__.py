"""The bar, the menus and the keys."""
