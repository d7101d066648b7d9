<?xml version="1.0"?>
<!-- A seven-axis arm of primitive shapes with a two-finger gripper. At zero it points straight up. -->
<robot name="demo_arm">
  <link name="base">
    <collision><origin xyz="0 0 0.07"/><geometry><cylinder radius="0.09" length="0.14"/></geometry></collision>
  </link>
  <link name="shoulder">
    <collision><origin xyz="0 0 0.1"/><geometry><cylinder radius="0.06" length="0.2"/></geometry></collision>
    <collision><origin xyz="0 0 0.2" rpy="1.5707963268 0 0"/><geometry><cylinder radius="0.07" length="0.16"/></geometry></collision>
  </link>
  <link name="upper_arm">
    <collision><origin xyz="0 0 0.1"/><geometry><cylinder radius="0.052" length="0.2"/></geometry></collision>
  </link>
  <link name="elbow">
    <collision><origin xyz="0 0 0.1"/><geometry><cylinder radius="0.047" length="0.2"/></geometry></collision>
    <collision><origin xyz="0 0 0.2" rpy="1.5707963268 0 0"/><geometry><cylinder radius="0.058" length="0.13"/></geometry></collision>
  </link>
  <link name="forearm">
    <collision><origin xyz="0 0 0.095"/><geometry><cylinder radius="0.043" length="0.19"/></geometry></collision>
  </link>
  <link name="wrist">
    <collision><origin xyz="0 0 0.095"/><geometry><cylinder radius="0.038" length="0.19"/></geometry></collision>
    <collision><origin xyz="0 0 0.19"/><geometry><sphere radius="0.05"/></geometry></collision>
  </link>
  <link name="flange">
    <collision><origin xyz="0 0 0.05"/><geometry><cylinder radius="0.034" length="0.1"/></geometry></collision>
  </link>
  <link name="hand">
    <collision><origin xyz="0 0 0.02"/><geometry><box size="0.05 0.12 0.04"/></geometry></collision>
  </link>
  <link name="left_finger">
    <collision><origin xyz="0 0.006 0.03"/><geometry><box size="0.02 0.012 0.06"/></geometry></collision>
  </link>
  <link name="right_finger">
    <collision><origin xyz="0 -0.006 0.03"/><geometry><box size="0.02 0.012 0.06"/></geometry></collision>
  </link>
  <link name="tool"/>

  <joint name="joint1" type="revolute">
    <parent link="base"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.14"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2.0" effort="120"/>
  </joint>
  <joint name="joint2" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="2.0" effort="120"/>
  </joint>
  <joint name="joint3" type="revolute">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2.0" effort="80"/>
  </joint>
  <joint name="joint4" type="revolute">
    <parent link="elbow"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.3" upper="2.3" velocity="2.0" effort="80"/>
  </joint>
  <joint name="joint5" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0 0.19"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2.5" effort="30"/>
  </joint>
  <joint name="joint6" type="revolute">
    <parent link="wrist"/>
    <child link="flange"/>
    <origin xyz="0 0 0.19"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="2.5" effort="30"/>
  </joint>
  <joint name="joint7" type="revolute">
    <parent link="flange"/>
    <child link="hand"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0" upper="3.0" velocity="2.5" effort="30"/>
  </joint>
  <joint name="left_finger_joint" type="prismatic">
    <parent link="hand"/>
    <child link="left_finger"/>
    <origin xyz="0 0 0.04"/>
    <axis xyz="0 1 0"/>
    <limit lower="0.0" upper="0.04" velocity="0.1" effort="40"/>
  </joint>
  <joint name="right_finger_joint" type="prismatic">
    <parent link="hand"/>
    <child link="right_finger"/>
    <origin xyz="0 0 0.04"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0.0" upper="0.04" velocity="0.1" effort="40"/>
    <mimic joint="left_finger_joint"/>
  </joint>
  <joint name="tool_joint" type="fixed">
    <parent link="hand"/>
    <child link="tool"/>
    <origin xyz="0 0 0.08"/>
  </joint>
</robot>
