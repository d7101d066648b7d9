"""The steps of the main algorithm, which join the nominal planner to the risk."""
