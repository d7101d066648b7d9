# A moveit_msgs/MotionPlanRequest: from above one block to above the other, past the pole.
group_name: arm
allowed_planning_time: 30.0
start_state:
  joint_state:
    name: [joint1, joint2, joint3, joint4, joint5, joint6, joint7, left_finger_joint]
    position: [-0.644, 0.737, 0.0, 1.346, 0.0, 1.059, -0.644, 0.04]
goal_constraints:
  - joint_constraints:
      - {joint_name: joint1, position: 0.644}
      - {joint_name: joint2, position: 0.737}
      - {joint_name: joint3, position: 0.0}
      - {joint_name: joint4, position: 1.346}
      - {joint_name: joint5, position: 0.0}
      - {joint_name: joint6, position: 1.059}
      - {joint_name: joint7, position: 0.644}
