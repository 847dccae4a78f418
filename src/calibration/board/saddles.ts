import type { Vec2 } from '../../geometry/vector.ts';
import { type FloatImage, sample } from '../../imaging/image.ts';

/** A point where two dark and two light sectors meet. */
export interface Saddle {
  readonly x: number;
  readonly y: number;
  /** Grey levels between dark and light, on a small ring around the point. */
  readonly contrast: number;
  /** The four edges that leave it, as unit vectors, clockwise in the image. The sector after the first is dark. */
  readonly edges: readonly Vec2[];
}

/** Small enough for squares of seven pixels; larger and softer corners are met in a smaller copy of the image. */
const RING_RADIUS = 3;
const RING_SAMPLES = 24;
const HALF_RING = RING_SAMPLES / 2;
const RING = Array.from({ length: RING_SAMPLES }, (_, n) => direction((n * Math.PI) / HALF_RING));
const MIN_CONTRAST = 8;
/** Well under the Hessian's determinant at a sharp corner of MIN_CONTRAST. */
const MIN_RESPONSE = 1;
/** How much opposite points of the ring may differ, as a share of the contrast. */
const MAX_ASYMMETRY = 0.3;
/** Bounds the work on a richly textured image. */
const MAX_SADDLES = 12_000;

function direction(angle: number): Vec2 {
  return [Math.cos(angle), Math.sin(angle)];
}

/** Minus the determinant of the Hessian, which is positive where the grey values form a saddle. */
function saddleResponse({ width, height, data }: FloatImage): Float32Array {
  const response = new Float32Array(width * height);
  for (let at = width + 1; at < width * (height - 1) - 1; at++) {
    const xx = data[at - 1] + data[at + 1] - 2 * data[at];
    const yy = data[at - width] + data[at + width] - 2 * data[at];
    const xy = (data[at - width - 1] + data[at + width + 1] - data[at - width + 1] - data[at + width - 1]) / 4;
    response[at] = xy * xy - xx * yy;
  }
  return response;
}

function isPeak(response: Float32Array, width: number, at: number): boolean {
  for (let row = at - 2 * width; row <= at + 2 * width; row += width) {
    for (let other = row - 2; other <= row + 2; other++) {
      if (response[other] > response[at] || (response[other] === response[at] && other < at)) return false;
    }
  }
  return true;
}

/** Reads a ring around the point: a corner looks alike from opposite sides, and changes colour four times. */
function examine(image: FloatImage, x: number, y: number): Saddle | undefined {
  const ring = RING.map(([dx, dy]) => sample(image, x + RING_RADIUS * dx, y + RING_RADIUS * dy));
  const folded = ring.slice(HALF_RING).map((value, n) => (value + ring[n]) / 2);
  const [dark, light] = [Math.min(...folded), Math.max(...folded)];
  const contrast = light - dark;
  const asymmetry = folded.reduce((sum, value, n) => sum + 2 * Math.abs(value - ring[n]), 0) / HALF_RING;
  if (contrast < MIN_CONTRAST || asymmetry > MAX_ASYMMETRY * contrast) return undefined;

  const middle = (dark + light) / 2;
  const crossings = folded.flatMap((value, n) => {
    const next = folded[(n + 1) % HALF_RING];
    return value < middle === next < middle ? [] : [((n + (middle - value) / (next - value)) * Math.PI) / HALF_RING];
  });
  if (crossings.length !== 2) return undefined;
  const [first, second] = folded[0] < middle ? [crossings[1], crossings[0] + Math.PI] : crossings;
  return { x, y, contrast, edges: [first, second, first + Math.PI, second + Math.PI].map(direction) };
}

/** Candidates for a board's corners in a smoothed image, the strongest first. */
export function findSaddles(image: FloatImage): Saddle[] {
  const { width, height } = image;
  const response = saddleResponse(image);
  const vertex = (at: number, step: number): number =>
    (response[at - step] - response[at + step]) / (2 * (response[at - step] + response[at + step] - 2 * response[at]));
  const saddles: Saddle[] = [];
  for (let y = RING_RADIUS; y < height - RING_RADIUS; y++) {
    for (let x = RING_RADIUS, at = y * width + x; x < width - RING_RADIUS; x++, at++) {
      if (response[at] < MIN_RESPONSE || !isPeak(response, width, at)) continue;
      const saddle = examine(image, x + vertex(at, 1), y + vertex(at, width));
      if (saddle) saddles.push(saddle);
    }
  }
  return saddles.sort((a, b) => b.contrast - a.contrast).slice(0, MAX_SADDLES);
}
