"""Printed pages: decoding their files, the zones of a facsimile, and cropping systems. Recognition is in `omr`."""
