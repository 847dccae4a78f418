// Reads which cells of a square are black.
import { applyHomography, fitHomography } from '../../geometry/homography.ts';
import { solveSymmetric } from '../../geometry/linear.ts';
import { type GreyImage, sample } from '../../imaging/image.ts';
import { type Quad, shortestSide, UNIT_SQUARE } from './tag.ts';

export interface Reading {
  /** By rows, 1 for black. */
  readonly cells: Uint8Array;
  /** How near the least clear cell came to black or white: 0 is halfway between them, 1 is all the way. */
  readonly clarity: number;
}

/** Grey levels between the black frame and the white margin. */
const MIN_CONTRAST = 12;
/** The share of the frame and the margin that may have the wrong colour. */
const MAX_WRONG_SURROUND = 0.2;
/** The variance of a typical lens's blur, in square pixels, from which the cells are sharpened. */
const BLUR = 1.2;
const MAX_SHARPENING = 0.5;

/** Grey as a linear function of position, which follows uneven light. */
function fitShading(greys: Float32Array, size: number, ring: number[]): (at: number) => number {
  const [normal, right] = [new Float64Array(9), new Float64Array(3)];
  for (const at of ring) {
    const row = [1, at % size, Math.floor(at / size)];
    for (let i = 0; i < 9; i++) normal[i] += row[(i / 3) | 0] * row[i % 3];
    for (let i = 0; i < 3; i++) right[i] += row[i] * greys[at];
  }
  const [level, perColumn, perRow] = solveSymmetric(normal, right) ?? [0, 0, 0];
  return (at) => level + perColumn * (at % size) + perRow * Math.floor(at / size);
}

/** For an AprilTag, whose outermost cells are black with white around them. Undefined if they are not. */
export function readCells(image: GreyImage, quad: Quad, side: number): Reading | undefined {
  const homography = fitHomography(UNIT_SQUARE, quad);
  if (!homography) return undefined;
  const size = side + 2;
  const greys = new Float32Array(size * size);
  const [margin, frame, inner]: number[][] = [[], [], []];
  for (let at = 0; at < greys.length; at++) {
    const [x, y] = [at % size, Math.floor(at / size)];
    greys[at] = sample(image, ...applyHomography(homography, (x - 0.5) / side, (y - 0.5) / side));
    ([margin, frame][Math.min(x, y, size - 1 - x, size - 1 - y)] ?? inner).push(at);
  }
  const [white, black] = [fitShading(greys, size, margin), fitShading(greys, size, frame)];
  if (inner.some((at) => white(at) - black(at) < MIN_CONTRAST)) return undefined;
  const whiteness = greys.map((grey, at) => (2 * (grey - black(at))) / (white(at) - black(at)) - 1);
  const wrong = margin.filter((at) => whiteness[at] < 0).length + frame.filter((at) => whiteness[at] > 0).length;
  if (wrong > MAX_WRONG_SURROUND * (margin.length + frame.length)) return undefined;
  const sharpening = Math.min(MAX_SHARPENING, BLUR / (shortestSide(quad) / side) ** 2);
  const cells = new Uint8Array(side * side).fill(1);
  let clarity = 1 - wrong / side;
  for (const at of inner) {
    const around = whiteness[at - 1] + whiteness[at + 1] + whiteness[at - size] + whiteness[at + size];
    const value = whiteness[at] + sharpening * (4 * whiteness[at] - around);
    cells[(Math.floor(at / size) - 1) * side + (at % size) - 1] = Number(value < 0);
    clarity = Math.min(clarity, Math.abs(value));
  }
  return { cells, clarity };
}
