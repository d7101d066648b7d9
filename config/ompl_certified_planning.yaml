# OMPL under a chance constraint. The same two adapters go around STOMP or Pilz.
planning_plugins:
  - ompl_interface/OMPLPlanner
request_adapters:
  - default_planning_request_adapters/ResolveConstraintFrames
  - default_planning_request_adapters/ValidateWorkspaceBounds
  - default_planning_request_adapters/CheckStartStateBounds
  - default_planning_request_adapters/CheckStartStateCollision
  - pchekov/AddChanceConstraint
response_adapters:
  - default_planning_response_adapters/AddTimeOptimalParameterization
  - pchekov/EnforceChanceConstraint
  - default_planning_response_adapters/ValidateSolution
  - default_planning_response_adapters/DisplayMotionPath

chance_constraint:
  risk: 0.05
  repair: true
