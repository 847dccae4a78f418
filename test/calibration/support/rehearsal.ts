// Both procedures in the simulated cell, over REST, as a wizard or a robot program would run them.
import { fromPose } from '../../../src/gateway/schema/shapes.ts';
import { rotationAngle, toDegrees } from '../../../src/geometry/rotation.ts';
import type { Transform } from '../../../src/geometry/transform.ts';
import { distance } from '../../../src/geometry/vector.ts';
import type { Json, RunningCell } from '../../support/cell.ts';

export const HAND_EYE = 'rc_hand_eye_calibration';
export const CAMERA = 'rc_cameracalib';
/** The simulated board. */
export const GRID = { grid_width: 0.3, grid_height: 0.21 };

/** Moves the robot to each rehearsal pose and stores a view, in slots from 1. `report` is what the robot sends. */
export async function collectPoses(
  cell: RunningCell,
  report = (pose: Json, _slot: number): Json => pose,
): Promise<Json[]> {
  const replies = [];
  for (const pose of (await cell.call('rc_simulator', 'get_rehearsal_poses')).robot_poses) {
    const slot: number = replies.length + 1;
    await cell.call('rc_simulator', 'move_robot', { pose });
    replies.push(await cell.call(HAND_EYE, 'set_pose', { slot, pose: report(pose, slot) }));
  }
  return replies;
}

export async function collectViews(cell: RunningCell): Promise<Json[]> {
  const replies = [];
  for (const pose of (await cell.call('rc_simulator', 'get_rehearsal_poses')).board_poses) {
    await cell.call('rc_simulator', 'place_board', { pose });
    replies.push(await cell.call(CAMERA, 'add_view'));
  }
  return replies;
}

export function offBy(pose: Json, truth: Transform): { millimetres: number; degrees: number } {
  const { translation, rotation } = fromPose(pose);
  return {
    millimetres: 1000 * distance(translation, truth.translation),
    degrees: toDegrees(rotationAngle(rotation, truth.rotation)),
  };
}
