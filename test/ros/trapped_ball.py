"""A request that keeps a planner searching until its deadline."""

from panda_messages import HAND, box, held, hollow_box, request


def trap(move_group, **fields):
    """Shut what the hand holds into a cage that the robot itself may pass through."""
    move_group.change_scene(
        hollow_box("cage", (0.4, 0.4, 0.4), (0.36, -0.37, 0.3)),
        attached=[held(box("ball", (0.04, 0.04, 0.04), (0, 0, 0.14), "panda_hand"))],
    )
    move_group.allow("cage", [f"panda_link{i}" for i in range(8)] + HAND)
    return request(**fields)
