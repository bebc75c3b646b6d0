"""Linear complementarity problems of contact, and the dense factorisations that solve them."""
