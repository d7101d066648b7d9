"""The Python side of the MoveIt plugins, and the only package that imports ROS."""
