"""Series of counts, and models fitted to them."""
