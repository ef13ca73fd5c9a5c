"""Line formats that declare no size: the vertices are the names that occur."""
