"""The methods that find labelings. They work on positions: a position is a label less one."""
