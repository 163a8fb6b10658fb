"""Reading designs as other tools and people write them."""
