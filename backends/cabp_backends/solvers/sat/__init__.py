"""The SAT back end, and the python-sat engines behind it."""
