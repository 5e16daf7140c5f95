"""The output folder: its files, and writing them so that nothing is lost."""
