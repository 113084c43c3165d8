"""What surrounds the views: the toolbars, the workspace, and help."""
