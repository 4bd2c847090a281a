"""The other command posts."""
