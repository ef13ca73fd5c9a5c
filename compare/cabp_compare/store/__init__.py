"""The results folder: its lines, and the tasks that they answer."""
