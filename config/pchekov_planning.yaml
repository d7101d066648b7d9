# Copy this file into the config folder of a MoveIt config package to add the pipeline "pchekov".
planning_plugins:
  - pchekov/PChekovPlanner
request_adapters:
  - pchekov/AddChanceConstraint
# The planner times its own trajectories. Risk depends on timing, so an adapter that retimes
# must stand before EnforceChanceConstraint.
response_adapters:
  - pchekov/EnforceChanceConstraint
  - default_planning_response_adapters/DisplayMotionPath

chance_constraint:
  # The settings of the planner id PChekov, which an empty id means too.
  risk: 0.05
  on_unmet: fail
  estimator: linearized

  # The default noise is Baxter's. Describe your robot's with a file, or with values:
  # noise_file: package://my_moveit_config/config/noise.yaml
  # noise:
  #   process: {position: 0.002, velocity: 0.002}

  # groups:
  #   my_arm: {risk: 0.02}

  # Further planner ids, each with what it changes.
  planner_ids:
    PChekov1Percent: {risk: 0.01}
    PChekov10Percent: {risk: 0.1}
    PChekovDeterministic: {risk: none}
    PChekovRefined: {refine_time: 0.5}
