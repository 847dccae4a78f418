// The pairs that the confidence model learns from.
import { IDENTITY } from '../../src/geometry/transform.ts';
import {
  at,
  binScene,
  box,
  createRig,
  palletScene,
  plain,
  plane,
  renderPair,
  type Scene,
  textured,
} from '../../src/sources/simulator/index.ts';
import { paint } from '../../test/stereo/support/layers.ts';
import { type Example, FITTING_PAIRS, readExample } from '../../test/stereo/support/middlebury.ts';
import { simulateExample } from '../../test/stereo/support/simulated.ts';

export interface Lesson extends Example {
  /** How many pixels to draw from it. */
  readonly draws: number;
  /** Whether all pixels with a truth lie on blank surfaces. */
  readonly blank?: boolean;
  readonly real?: boolean;
}

const WIDTH = 640;
/** Pixels inside a blank surface that its outline still measures. */
const RIM = 4;

/** Plain boxes of many sizes on a textured floor. */
const BLANK_BOXES: Scene = {
  worldFromCamera: IDENTITY,
  objects: [
    plane(at([0, 0, 1.1]), [3, 3], textured(103)),
    ...Array.from({ length: 12 }, (_, index) => {
      const place = at(
        [0.27 * (index % 4) - 0.38, 0.27 * Math.floor(index / 4) - 0.27, 1.05],
        [0.1 * (index % 3), 0.05 * (index % 5), index],
      );
      return box(place, [0.08 + 0.01 * index, 0.2, 0.1], plain(0.3 + 0.04 * index));
    }),
  ],
};

/**
 * On a surface that shows nothing but noise, the matcher continues the depth of its rim. That is often near the truth,
 * but it is no measurement, so the model learns to recognise such pixels.
 */
function blankSurfaces(noise: number): Lesson {
  const rig = createRig({ width: WIDTH, height: 0.75 * WIDTH, noise });
  const { left, right, truth } = renderPair(BLANK_BOXES, { rig });
  const isBlank = (pixel: number): boolean =>
    [-RIM, RIM, -RIM * WIDTH, RIM * WIDTH].every((offset) => truth.ids.data[pixel + offset] > 0);
  const marks = Float32Array.from(left.data, (_, pixel) => (isBlank(pixel) ? 0 : Number.NaN));
  return { name: 'blank', pair: { left, right }, truth: marks, maxDisparity: WIDTH / 5, draws: 120_000, blank: true };
}

/** Rods of several widths before a wall. The photographs have too few, and their neighbours all speak against them. */
function thinParts(): Lesson {
  const rods = Array.from({ length: 20 }, (_, index) => {
    const start = 90 + 27 * index;
    const end = start + 5 + (index % 4);
    const place = index % 5 === 4 ? { top: start - 150, bottom: end - 150 } : { left: start, right: end };
    return { disparity: 25 + 2.3 * index, contrast: 15 + index, ...place };
  });
  const painted = paint({ width: WIDTH, height: 0.75 * WIDTH, layers: [{ disparity: 8.2 }, ...rods], noise: 2 });
  return { name: 'rods', ...painted, maxDisparity: WIDTH / 5, draws: 60_000 };
}

/** Something nearer than the search reaches, such as the robot's own arm: whatever matches is wrong. */
function outOfRange(maxDisparity: number): Lesson {
  const layers = [
    { disparity: maxDisparity + 10, contrast: 12 },
    { disparity: maxDisparity + 30, top: 120 },
  ];
  return { name: 'too near', ...paint({ width: WIDTH, height: 240, layers, noise: 2 }), maxDisparity, draws: 12_000 };
}

/** The photographs have little noise and no projector, so simulated cells add both. */
export async function gatherLessons(): Promise<Lesson[]> {
  const photographs = await Promise.all(FITTING_PAIRS.map(readExample));
  const cells = [
    simulateExample(binScene({ seed: 101 }), { lit: true }),
    simulateExample(palletScene({ seed: 102 }), { width: WIDTH }),
  ];
  return [
    ...photographs.map((example) => ({ ...example, draws: 80_000, real: true })),
    ...cells.map((example) => ({ ...example, draws: 40_000 })),
    thinParts(),
    ...[12, 64].map(outOfRange),
    ...[1, 2].map(blankSurfaces),
  ];
}
