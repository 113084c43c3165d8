"""Other programs' scores, made into sound MEI."""
