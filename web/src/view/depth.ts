// What the page makes of a depth map: readings, false colours and the point cloud.
import type { DepthMap } from '../api/picture.ts';
import { backProject, type Pixel, type Point } from './geometry.ts';

export type Layer = 'disparity' | 'confidence' | 'error';

/** From low to high. Lightness rises all the way, so that the order shows without colour vision too. */
export const COLOUR_STOPS = [
  [52, 36, 122],
  [38, 102, 196],
  [24, 168, 172],
  [126, 208, 92],
  [252, 232, 64],
];
const SHADES = 256;
/** Opaque RGBA pixels, as little-endian words. */
const PALETTE = Uint32Array.from({ length: SHADES }, (_, shade) => {
  const along = (shade / SHADES) * (COLOUR_STOPS.length - 1);
  const [from, to] = COLOUR_STOPS.slice(Math.floor(along));
  return from.reduce(
    (word, start, channel) => word | ((start + (along % 1) * (to[channel] - start)) << (8 * channel)),
    0xff << 24,
  );
});
/** A prime, so that the sampled pixels do not line up in columns. */
const SAMPLE_STEP = 31;

/** Metres, for a value of the disparity plane; NaN where there is no depth. */
export function depthOfCode({ camera, disparity_step }: DepthMap, code: number): number {
  const shift = code * disparity_step + camera.doffs;
  return code > 0 && shift > 0 ? (camera.focal * camera.baseline) / shift : Number.NaN;
}

export interface Reading {
  point: Point;
  /** Metres. */
  error: number;
  confidence: number;
}

export function readingAt(map: DepthMap, pixel: Pixel): Reading | undefined {
  const { width, focal, baseline } = map.camera;
  const at = pixel[1] * width + pixel[0];
  const depth = depthOfCode(map, map.disparity[at]);
  if (Number.isNaN(depth)) return undefined;
  return {
    point: backProject(map.camera, pixel, depth),
    error: (map.error[at] * map.error_step * depth * depth) / (focal * baseline),
    confidence: map.confidence[at] / 255,
  };
}

/** The values of a plane that the colours span: those of the scene, but for its outermost 1 %. */
export function spanOf(map: DepthMap, layer: Layer): [low: number, high: number] {
  if (layer === 'confidence') return [255 / 2, 255];
  const values = [];
  for (let at = 0; at < map.disparity.length; at += SAMPLE_STEP) if (map.disparity[at] > 0) values.push(map[layer][at]);
  const sorted = Uint16Array.from(values).sort();
  const [low, high] = [0.005, 0.995].map((share) => sorted[Math.floor(share * sorted.length)] ?? 0);
  return layer === 'error' ? [0, Math.max(high, 1)] : [low, Math.max(high, low + 1)];
}

/** Pixels without depth stay transparent. */
export function colourise(map: DepthMap, layer: Layer, [low, high]: [number, number]): ImageData {
  const image = new ImageData(map.camera.width, map.camera.height);
  const [pixels, plane, scale] = [new Uint32Array(image.data.buffer), map[layer], SHADES / (high - low)];
  for (let at = 0; at < pixels.length; at++) {
    if (map.disparity[at] > 0) pixels[at] = PALETTE[Math.max(0, Math.min(SHADES - 1, (plane[at] - low) * scale)) | 0];
  }
  return image;
}

/** The share of false colour in a point. It shows heights, which a grey image alone does not. */
const TINT = 0.55;

export interface Cloud {
  positions: Float32Array;
  /** RGB. */
  colours: Uint8Array;
  /** The angle between neighbouring points as the camera sees them, in radians. */
  pitch: number;
}

/** The points in the camera frame, in the disparity's colours and shaded by the left image. */
export function cloudOf(map: DepthMap, left: ImageBitmap): Cloud {
  const { width, height, focal, cx, cy } = map.camera;
  const canvas = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  canvas?.drawImage(left, 0, 0, width, height);
  const texture = canvas?.getImageData(0, 0, width, height).data ?? [];
  const [positions, colours] = [new Float32Array(3 * width * height), new Uint8Array(3 * width * height)];
  const tint = colourise(map, 'disparity', spanOf(map, 'disparity')).data;
  let end = 0;
  for (let at = 0; at < width * height; at++) {
    const depth = depthOfCode(map, map.disparity[at]);
    if (Number.isNaN(depth)) continue;
    positions[end] = (((at % width) - cx) * depth) / focal;
    positions[end + 1] = ((Math.floor(at / width) - cy) * depth) / focal;
    positions[end + 2] = depth;
    for (let byte = 4 * at; byte < 4 * at + 3; byte++) colours[end++] = TINT * tint[byte] + (1 - TINT) * texture[byte];
  }
  return { positions: positions.subarray(0, end), colours: colours.subarray(0, end), pitch: 1 / focal };
}
