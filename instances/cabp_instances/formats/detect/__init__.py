"""Which format a file is in. Where two readings fit, the user is asked."""
