"""The user's choices. `recipe` declares each one, and `kinds` and `values` check them."""
