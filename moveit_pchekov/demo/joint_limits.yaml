joint_limits:
  joint1: {has_acceleration_limits: true, max_acceleration: 3.0}
  joint2: {has_acceleration_limits: true, max_acceleration: 3.0}
  joint3: {has_acceleration_limits: true, max_acceleration: 4.0}
  joint4: {has_acceleration_limits: true, max_acceleration: 4.0}
  joint5: {has_acceleration_limits: true, max_acceleration: 6.0}
  joint6: {has_acceleration_limits: true, max_acceleration: 6.0}
  joint7: {has_acceleration_limits: true, max_acceleration: 6.0}
  left_finger_joint: {has_acceleration_limits: true, max_acceleration: 1.0}
