"""Printed pages: their pictures, and the staves, bars and notes that are seen on them."""
