// The objects in the detection nodes' responses, and how the engines' results become them.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Box } from '../../detection/boxes/boxes.ts';
import type { Grasp } from '../../detection/grasps/grasp.ts';
import { metres, pose, type Time, time, toPose, xy } from '../../gateway/schema/shapes.ts';
import { compose, type Transform } from '../../geometry/transform.ts';

/** The frame that a response is given in, and when its images were taken. */
export interface Stamp {
  readonly name: string;
  readonly fromCamera: Transform;
  readonly timestamp: Time;
}

export const placed = { pose, pose_frame: z.string(), timestamp: time };

export const grasp = z.object({
  uuid: z.string(),
  item_uuid: z.string(),
  type: z.string(),
  ...placed,
  quality: z.number(),
  max_suction_surface_length: metres,
  max_suction_surface_width: metres,
});

export const item = z.object({
  uuid: z.string(),
  type: z.string(),
  rectangle: xy,
  ...placed,
  grasp_uuids: z.array(z.string()),
  template_id: z.string(),
  view_uuid: z.string(),
  view_name: z.string(),
  view_pose_set: z.boolean(),
});

export type WireGrasp = z.output<typeof grasp>;
export type WireItem = Partial<z.output<typeof item>> & { uuid: string };

const TOWARDS_THE_CAMERA: Transform = { rotation: [1, 0, 0, 0], translation: [0, 0, 0] };

export function place(inCamera: Transform, stamp: Stamp): z.output<z.ZodObject<typeof placed>> {
  return { pose: toPose(compose(stamp.fromCamera, inCamera)), pose_frame: stamp.name, timestamp: stamp.timestamp };
}

export function toWireGrasp({ pose, quality, length, width }: Grasp, stamp: Stamp, itemUuid = ''): WireGrasp {
  return {
    uuid: randomUUID(),
    item_uuid: itemUuid,
    type: 'SUCTION',
    ...place(pose, stamp),
    quality,
    max_suction_surface_length: length,
    max_suction_surface_width: width,
  };
}

export function toWireItem({ frame, size }: Box, stamp: Stamp): WireItem {
  const rectangle = { x: size[0], y: size[1] };
  return { uuid: randomUUID(), type: 'RECTANGLE', rectangle, ...place(compose(frame, TOWARDS_THE_CAMERA), stamp) };
}
