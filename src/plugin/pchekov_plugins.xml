<library path="pchekov_plugins">
  <class name="pchekov/PChekovPlanner" type="pchekov::PChekovPlanner"
         base_class_type="planning_interface::PlannerManager">
    <description>Plans a timed trajectory with a certified limit on its chance of collision.</description>
  </class>
  <class name="pchekov/AddChanceConstraint" type="pchekov::AddChanceConstraint"
         base_class_type="planning_interface::PlanningRequestAdapter">
    <description>Settles the request's risk limit, and keeps the goals that can meet it.</description>
  </class>
  <class name="pchekov/EnforceChanceConstraint" type="pchekov::EnforceChanceConstraint"
         base_class_type="planning_interface::PlanningResponseAdapter">
    <description>Certifies any planner's trajectory against the risk limit, or repairs or rejects it.</description>
  </class>
</library>
