"""The layers round a text: pipes, compression, archives and workbooks."""
