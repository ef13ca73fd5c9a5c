"""Starting and ending processes, whatever they are for."""
