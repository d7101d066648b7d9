"""The node that executes motions in a real cell. Importing this package does not import ROS."""
