"""What all parts of this package lean on: files, folders, messages, options and Jupyter."""
