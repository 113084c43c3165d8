"""Tables and lists as programs, spreadsheets and people write them."""
