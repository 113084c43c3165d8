"""What every other part may use: problems, progress, files, folders, processes and wording."""
