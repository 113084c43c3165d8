"""The listening guide: one HTML page that needs nothing else."""
