// What the detection nodes' tests share: a simulated cell, and its truth in the camera frame.

import type { Rectangle } from '../../src/detection/outline.ts';
import { fromPose } from '../../src/gateway/schema/shapes.ts';
import type { Transform } from '../../src/geometry/transform.ts';
import type { Vec2 } from '../../src/geometry/vector.ts';
import { BIN, binScene, palletScene, type Scene, tagsScene } from '../../src/sources/simulator/index.ts';
import { type Json, type RunningCell, startCell } from '../support/cell.ts';

const xyz = ([x, y, z]: readonly number[]): Json => ({ x, y, z });

export const BIN_CARRIER = { id: 'bin', outer_dimensions: xyz(BIN.outer), inner_dimensions: xyz(BIN.inner) };
export const CUP = { pose_frame: 'camera', suction_surface_length: 0.02, suction_surface_width: 0.02 };
export const UPRIGHT = { x: 0, y: 0, z: 0, w: 1 };

export const poseOf = (result: Json): Transform => fromPose(result.pose);
export const codeOf = (response: Json): number => response.return_code.value;

/** The reference simulator with its projector, and the bin's model stored. */
export async function startPickCell(source: object = {}, config: object = {}): Promise<RunningCell> {
  const nodes = { rc_stereomatching: { acquisition_mode: 'SingleFrameOut1' } };
  const cell = await startCell({ source: { type: 'simulator', ...source }, nodes, ...config });
  await cell.call('rc_load_carrier', 'set_load_carrier', { load_carrier: BIN_CARRIER });
  return cell;
}

const SCENES = { bin: binScene, pallet: palletScene, tags: tagsScene };

/** Puts up a seeded scene, and returns it as the cell's camera sees it. */
export async function showScene(cell: RunningCell, scene: keyof typeof SCENES, seed: number): Promise<Scene> {
  await cell.call('rc_simulator', 'set_scene', { scene, seed });
  const { camera_pose } = await cell.call('rc_simulator', 'get_truth');
  return { ...SCENES[scene]({ seed }), worldFromCamera: fromPose(camera_pose) };
}

export const topOf = (item: Json): Rectangle => ({ frame: poseOf(item), size: [item.rectangle.x, item.rectangle.y] });

export function rectangles(min: Vec2, max: Vec2): Json[] {
  return [
    {
      type: 'RECTANGLE',
      rectangle: { min_dimensions: { x: min[0], y: min[1] }, max_dimensions: { x: max[0], y: max[1] } },
    },
  ];
}

/** The simulator's cartons, with a centimetre to spare. */
export const CARTONS = rectangles([0.15, 0.1], [0.27, 0.17]);
