import { backProject, depthFromDisparity } from '../geometry/camera.ts';
import { clamp, quantile } from '../geometry/statistics.ts';
import type { FloatImage, Image } from '../imaging/image.ts';
import type { DepthMap, DisparityMap } from './types.ts';

/** Metres along the optical axis; NaN where invalid. */
export function depthImage({ width, height, disparity, camera }: DepthMap): FloatImage {
  return { width, height, data: disparity.map((value) => depthFromDisparity(camera, value)) };
}

const VERTEX_BYTES = 3 * 4 + 3;

/** Binary PLY: one coloured point per valid pixel, in metres in the camera frame. `left` is the rectified image. */
export function encodePly(map: DepthMap, left: Image): Uint8Array {
  const depths = depthImage(map).data;
  const count = depths.reduce((sum, depth) => (Number.isNaN(depth) ? sum : sum + 1), 0);
  const header = new TextEncoder().encode(plyHeader(count));
  const bytes = new Uint8Array(header.length + count * VERTEX_BYTES);
  bytes.set(header);
  const view = new DataView(bytes.buffer);
  const factor = Math.round(left.width / map.width);
  const centreOf = (index: number, size: number): number => Math.min(index * factor + (factor >> 1), size - 1);
  let at = header.length;
  for (let y = 0; y < map.height; y++) {
    for (let x = 0; x < map.width; x++) {
      const depth = depths[y * map.width + x];
      if (Number.isNaN(depth)) continue;
      const point = backProject(map.camera, x, y, depth);
      const colour = (centreOf(y, left.height) * left.width + centreOf(x, left.width)) * left.channels;
      for (let axis = 0; axis < 3; axis++) {
        view.setFloat32(at + 4 * axis, point[axis], true);
        bytes[at + 12 + axis] = left.data[colour + (axis % left.channels)];
      }
      at += VERTEX_BYTES;
    }
  }
  return bytes;
}

function plyHeader(count: number): string {
  return [
    'ply',
    'format binary_little_endian 1.0',
    'comment metres in the left camera frame: x right, y down, z forward',
    `element vertex ${count}`,
    ...['x', 'y', 'z'].map((name) => `property float ${name}`),
    ...['red', 'green', 'blue'].map((name) => `property uchar ${name}`),
    'end_header\n',
  ].join('\n');
}

/** From far to near. */
const COLOUR_STOPS = [
  [48, 40, 160],
  [30, 150, 240],
  [60, 210, 130],
  [245, 220, 50],
  [225, 50, 30],
];
const SHADES = 256;
const PALETTE = Uint8Array.from({ length: 3 * SHADES }, (_, index) => {
  const place = (Math.floor(index / 3) / SHADES) * (COLOUR_STOPS.length - 1);
  const [from, to] = [0, 1].map((next) => COLOUR_STOPS[Math.floor(place) + next][index % 3]);
  return from + (place % 1) * (to - from);
});
/** A prime, so that the sampled pixels do not line up in columns. */
const SAMPLE_STEP = 61;

/** For the eye: blue is far, red near, black invalid. The scale spans the scene, but for its outermost 1 %. */
export function colouriseDisparity({ width, height, disparity }: DisparityMap): Image {
  const samples: number[] = [];
  for (let at = 0; at < disparity.length; at += SAMPLE_STEP) if (disparity[at] >= 0) samples.push(disparity[at]);
  const [far, near] = samples.length > 0 ? [quantile(samples, 0.005), quantile(samples, 0.995)] : [0, 0];
  const shadesPerPixel = SHADES / Math.max(near - far, 1);
  const data = new Uint8Array(3 * disparity.length);
  for (let at = 0; at < disparity.length; at++) {
    if (Number.isNaN(disparity[at])) continue;
    const shade = clamp(Math.floor((disparity[at] - far) * shadesPerPixel), 0, SHADES - 1);
    for (let channel = 0; channel < 3; channel++) data[3 * at + channel] = PALETTE[3 * shade + channel];
  }
  return { width, height, channels: 3, data };
}
