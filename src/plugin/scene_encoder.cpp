#include "scene_encoder.hpp"

#include <algorithm>
#include <moveit/robot_state/conversions.hpp>

#include "encoding.hpp"

namespace pchekov {
namespace {

using Codes = moveit_msgs::msg::MoveItErrorCodes;
using collision_detection::World;

template <class Message>
Bytes part(const Message& message) {
  return std::make_shared<const std::string>(toCdr(message));
}

bool samePose(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return std::memcmp(a.data(), b.data(), 16 * sizeof(double)) == 0;
}

// Shapes never change, the octomap's apart, so their addresses stand for them.
bool sameObject(const World::Object& a, const World::Object& b) {
  const auto same_subframe = [](const auto& x, const auto& y) {
    return x.first == y.first && samePose(x.second, y.second);
  };
  return a.shapes_ == b.shapes_ && samePose(a.pose_, b.pose_) &&
         std::equal(a.shape_poses_.begin(), a.shape_poses_.end(), b.shape_poses_.begin(),
                    b.shape_poses_.end(), samePose) &&
         std::equal(a.subframe_poses_.begin(), a.subframe_poses_.end(), b.subframe_poses_.begin(),
                    b.subframe_poses_.end(), same_subframe);
}

void requireAllShapes(const moveit_msgs::msg::CollisionObject& object, std::size_t count) {
  if (object.primitives.size() + object.meshes.size() + object.planes.size() != count) {
    throw RequestError(Codes::FAILURE, "the object '" + object.id +
                                           "' has a shape that no CollisionObject can hold");
  }
}

// The matrix, the padding and the scale.
moveit_msgs::msg::PlanningScene rules(const planning_scene::PlanningScene& scene,
                                      const moveit::core::RobotState& start) {
  moveit_msgs::msg::PlanningScene message;
  scene.getCollisionEnv()->getPadding(message.link_padding);
  scene.getCollisionEnv()->getScale(message.link_scale);
  moveit_msgs::msg::AllowedCollisionMatrix& matrix = message.allowed_collision_matrix;
  scene.getAllowedCollisionMatrix().getMessage(matrix);

  // getMessage loses the default of a name that sorts after all names with entries.
  std::vector<std::string> names = scene.getWorld()->getObjectIds();
  const std::vector<std::string>& links = scene.getRobotModel()->getLinkModelNames();
  names.insert(names.end(), links.begin(), links.end());
  std::vector<const moveit::core::AttachedBody*> bodies;
  start.getAttachedBodies(bodies);
  for (const moveit::core::AttachedBody* body : bodies) names.push_back(body->getName());
  std::vector<std::string>& listed = matrix.default_entry_names;
  for (const std::string& name : names) {
    collision_detection::AllowedCollision::Type type;
    if (scene.getAllowedCollisionMatrix().getDefaultEntry(name, type) &&
        std::find(listed.begin(), listed.end(), name) == listed.end()) {
      listed.push_back(name);
      matrix.default_entry_values.push_back(type == collision_detection::AllowedCollision::ALWAYS);
    }
  }
  return message;
}

}  // namespace

Bytes SceneEncoder::encodeObject(const planning_scene::PlanningScene& scene,
                                 const World::Object& object) {
  const auto known = objects_.find(object.id_);
  if (known != objects_.end() && sameObject(known->second.object, object)) {
    return known->second.bytes;
  }
  moveit_msgs::msg::CollisionObject message;
  scene.getCollisionObjectMsg(message, object.id_);
  requireAllShapes(message, object.shapes_.size());
  return objects_.insert_or_assign(object.id_, Encoded{object, part(message)}).first->second.bytes;
}

Parts SceneEncoder::encode(const planning_scene::PlanningScene& scene,
                           const moveit::core::RobotState& start) {
  const std::lock_guard lock(mutex_);
  for (auto known = objects_.begin(); known != objects_.end();) {
    known = scene.getWorld()->hasObject(known->first) ? std::next(known) : objects_.erase(known);
  }
  Parts parts;
  for (const auto& [id, object] : *scene.getWorld()) {
    if (id == planning_scene::PlanningScene::OCTOMAP_NS) {
      octomap_msgs::msg::OctomapWithPose octomap;
      if (!scene.getOctomapMsg(octomap)) {
        throw RequestError(Codes::FAILURE, "MoveIt could not write out the scene's octomap");
      }
      parts["octomap"] = part(octomap);
    } else if (!object->shapes_.empty()) {
      parts["object/" + id] = encodeObject(scene, *object);
    }
  }

  moveit_msgs::msg::RobotState state;
  moveit::core::robotStateToRobotStateMsg(start, state);
  for (const auto& attached : state.attached_collision_objects) {
    const std::string& id = attached.object.id;
    requireAllShapes(attached.object, start.getAttachedBody(id)->getShapes().size());
    parts["attached/" + id] = part(attached);
  }

  moveit_msgs::msg::PlanningScene frames;
  scene.getTransforms().copyTransforms(frames.fixed_frame_transforms);
  parts["frames"] = part(frames);
  parts["rules"] = part(rules(scene, start));
  return parts;
}

}  // namespace pchekov
