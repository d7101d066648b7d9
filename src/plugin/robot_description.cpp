#include "robot_description.hpp"

#include <srdfdom/srdf_writer.h>
#include <tinyxml2.h>

#include <nlohmann/json.hpp>

// urdfdom's own exporter keeps six digits, so the part of the URDF that planning needs is
// written here.
namespace pchekov {
namespace {

using Attributes = std::map<std::string, std::string>;

std::string numbers(std::initializer_list<double> values) {
  std::string text;
  for (const double value : values)
    text += (text.empty() ? "" : " ") + nlohmann::json(value).dump();
  return text;
}

std::string numbers(const urdf::Vector3& vector) { return numbers({vector.x, vector.y, vector.z}); }

tinyxml2::XMLElement* add(tinyxml2::XMLNode* parent, const char* tag,
                          const Attributes& attributes = {}) {
  tinyxml2::XMLElement* element = parent->GetDocument()->NewElement(tag);
  for (const auto& [name, value] : attributes) element->SetAttribute(name.c_str(), value.c_str());
  parent->InsertEndChild(element);
  return element;
}

void addOrigin(tinyxml2::XMLElement* parent, const urdf::Pose& pose) {
  // Unlike urdf::Rotation::getRPY, this stays exact near a pitch of 90 degrees.
  const urdf::Rotation& q = pose.rotation;
  const Eigen::Vector3d ypr = Eigen::Quaterniond(q.w, q.x, q.y, q.z).matrix().eulerAngles(2, 1, 0);
  add(parent, "origin",
      {{"xyz", numbers(pose.position)}, {"rpy", numbers({ypr[2], ypr[1], ypr[0]})}});
}

void addShape(tinyxml2::XMLElement* parent, const urdf::Geometry& shape) {
  switch (shape.type) {
    case urdf::Geometry::BOX:
      add(parent, "box", {{"size", numbers(static_cast<const urdf::Box&>(shape).dim)}});
      return;
    case urdf::Geometry::SPHERE:
      add(parent, "sphere",
          {{"radius", numbers({static_cast<const urdf::Sphere&>(shape).radius})}});
      return;
    case urdf::Geometry::CYLINDER: {
      const auto& cylinder = static_cast<const urdf::Cylinder&>(shape);
      add(parent, "cylinder",
          {{"radius", numbers({cylinder.radius})}, {"length", numbers({cylinder.length})}});
      return;
    }
    case urdf::Geometry::MESH: {
      const auto& mesh = static_cast<const urdf::Mesh&>(shape);
      add(parent, "mesh", {{"filename", mesh.filename}, {"scale", numbers(mesh.scale)}});
      return;
    }
    default:
      throw std::runtime_error("the URDF has a collision shape of an unknown kind");
  }
}

void addLink(tinyxml2::XMLElement* robot, const urdf::Link& link) {
  tinyxml2::XMLElement* element = add(robot, "link", {{"name", link.name}});
  std::vector<urdf::CollisionSharedPtr> collisions = link.collision_array;
  if (collisions.empty()) collisions.push_back(link.collision);
  for (const urdf::CollisionSharedPtr& collision : collisions) {
    if (!collision || !collision->geometry) continue;
    tinyxml2::XMLElement* entry = add(element, "collision");
    addOrigin(entry, collision->origin);
    addShape(add(entry, "geometry"), *collision->geometry);
  }
}

void addJoint(tinyxml2::XMLElement* robot, const urdf::Joint& joint,
              const moveit::core::JointModel& model) {
  static const std::map<int, std::string> KINDS = {
      {urdf::Joint::REVOLUTE, "revolute"},   {urdf::Joint::CONTINUOUS, "continuous"},
      {urdf::Joint::PRISMATIC, "prismatic"}, {urdf::Joint::FLOATING, "floating"},
      {urdf::Joint::PLANAR, "planar"},       {urdf::Joint::FIXED, "fixed"}};
  tinyxml2::XMLElement* element =
      add(robot, "joint", {{"name", joint.name}, {"type", KINDS.at(joint.type)}});
  add(element, "parent", {{"link", joint.parent_link_name}});
  add(element, "child", {{"link", joint.child_link_name}});
  addOrigin(element, joint.parent_to_joint_origin_transform);
  if (model.getVariableCount() != 1) return;

  add(element, "axis", {{"xyz", numbers(joint.axis)}});
  if (joint.type != urdf::Joint::CONTINUOUS) {
    const moveit::core::VariableBounds& bounds = model.getVariableBounds().front();
    add(element, "limit",
        {{"lower", numbers({bounds.min_position_})},
         {"upper", numbers({bounds.max_position_})},
         {"velocity", numbers({bounds.max_velocity_})},
         {"effort", "0"}});
  }
  if (model.getMimic()) {
    add(element, "mimic",
        {{"joint", model.getMimic()->getName()},
         {"multiplier", numbers({model.getMimicFactor()})},
         {"offset", numbers({model.getMimicOffset()})}});
  }
}

std::string urdfText(const moveit::core::RobotModel& model) {
  const urdf::ModelInterface& urdf = *model.getURDF();
  tinyxml2::XMLDocument document;
  tinyxml2::XMLElement* robot = add(&document, "robot", {{"name", urdf.getName()}});
  for (const auto& [name, link] : urdf.links_) addLink(robot, *link);
  for (const auto& [name, joint] : urdf.joints_)
    addJoint(robot, *joint, *model.getJointModel(name));
  tinyxml2::XMLPrinter printer;
  document.Print(&printer);
  return printer.CStr();
}

}  // namespace

std::string describeRobot(const moveit::core::RobotModel& model) {
  nlohmann::json limits = nlohmann::json::object();
  for (const moveit::core::JointModel* joint : model.getSingleDOFJointModels()) {
    const moveit::core::VariableBounds& bounds = joint->getVariableBounds().front();
    nlohmann::json& limit = limits[joint->getName()];
    limit["has_velocity_limits"] = bounds.velocity_bounded_;
    limit["has_acceleration_limits"] = bounds.acceleration_bounded_;
    if (bounds.velocity_bounded_) limit["max_velocity"] = bounds.max_velocity_;
    if (bounds.acceleration_bounded_) limit["max_acceleration"] = bounds.max_acceleration_;
  }
  srdf::SRDFWriter srdf;
  srdf.initModel(*model.getURDF(), *model.getSRDF());
  const nlohmann::json description = {{"urdf", urdfText(model)},
                                      {"srdf", srdf.getSRDFString()},
                                      {"limits", {{"joint_limits", limits}}}};
  return description.dump();
}

}  // namespace pchekov
