/** The image is traced in square blocks, each against the few surfaces that reach into it. */
export const BLOCK = 32;
/** A block is traced with one more pixel all round, to find edges on its border. */
export const STRIDE = BLOCK + 2;
export const BLOCK_SAMPLES = STRIDE * STRIDE;
/** One more sample after the block's own, for a ray that is no pixel's centre. */
export const SPARE = BLOCK_SAMPLES;
export const NOTHING = -1;

const field = (): Float64Array => new Float64Array(BLOCK_SAMPLES + 1);

/** The block being traced. Surfaces and paints work on runs of these samples, which keeps their loops free of calls. */
export const samples = {
  /** Each ray is (x, y, 1) in the camera's frame. */
  rayX: field(),
  rayY: field(),
  /** One over the depth of the nearest surface so far, and that surface's number. */
  nearest: field(),
  owner: new Int32Array(BLOCK_SAMPLES),
  /** Where the ray meets its surface, in metres from the surface's centre, and how much that changes over a pixel. */
  surfaceU: field(),
  surfaceV: field(),
  pixelU: field(),
  pixelV: field(),
  /** 1 is a white surface that faces the light. */
  shade: field(),
} as const;
