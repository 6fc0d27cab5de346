"""Trees that divide lives into groups of like mortality: CART and CHAID."""
