# A moveit_msgs/PlanningScene. Type 1 is a box (x, y, z), and type 3 a cylinder (height, radius).
name: tabletop with a pole
robot_model_name: demo_arm
world:
  collision_objects:
    - id: table
      header: {frame_id: world}
      primitives:
        - {type: 1, dimensions: [0.7, 1.2, 0.04]}
      primitive_poses:
        - position: {x: 0.6, y: 0.0, z: 0.08}
          orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
    - id: pole
      header: {frame_id: world}
      primitives:
        - {type: 3, dimensions: [0.52, 0.05]}
      primitive_poses:
        - position: {x: 0.48, y: 0.0, z: 0.36}
          orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
    - id: right_block
      header: {frame_id: world}
      primitives:
        - {type: 1, dimensions: [0.05, 0.05, 0.08]}
      primitive_poses:
        - position: {x: 0.48, y: -0.36, z: 0.14}
          orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
    - id: left_block
      header: {frame_id: world}
      primitives:
        - {type: 1, dimensions: [0.05, 0.05, 0.08]}
      primitive_poses:
        - position: {x: 0.48, y: 0.36, z: 0.14}
          orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
    - id: can
      header: {frame_id: world}
      primitives:
        - {type: 3, dimensions: [0.14, 0.04]}
      primitive_poses:
        - position: {x: 0.78, y: 0.2, z: 0.17}
          orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
