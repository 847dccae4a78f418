import { createRandom, type Random } from '../../../geometry/random.ts';
import { compose } from '../../../geometry/transform.ts';
import type { Vec3 } from '../../../geometry/vector.ts';
import { at } from '../poses.ts';
import { box, type Scene, type SceneObject } from '../scene.ts';
import { grainy, onTable, overhead, table } from './table.ts';

/** The least and the greatest sides of the cartons, in metres. */
export const CARTON_SIZES = { length: [0.16, 0.26], width: [0.11, 0.16], heights: [0.08, 0.12, 0.16, 0.2] } as const;

/** A half Euro pallet. */
const PALLET: Vec3 = [0.8, 0.6, 0.12];
const CAMERA_HEIGHT = 1.3;
/** Cartons that touch still show a dark seam, because their edges are rounded. */
const SEAM = 0.002;
const TOUCHING_SHARE = 0.4;

/** Rows of cartons on the deck, whose middle is the origin. */
function cartons(random: Random): SceneObject[] {
  const { length, width, heights } = CARTON_SIZES;
  const gap = (): number => (random.uniform() < TOUCHING_SHARE ? SEAM : random.uniform(0.012, 0.04));
  const placed: SceneObject[] = [];
  for (let y = -PALLET[1] / 2 + 0.02; y + width[1] <= PALLET[1] / 2; y += width[1] + gap()) {
    let x = -PALLET[0] / 2 + gap();
    for (let side = random.uniform(...length); x + side <= PALLET[0] / 2; side = random.uniform(...length)) {
      const size: Vec3 = [side, random.uniform(...width), heights[random.index(heights.length)]];
      const pose = at([x + side / 2, y + size[1] / 2, size[2] / 2]);
      placed.push({ ...box(pose, size, grainy(random, random.uniform(0.45, 0.65), 0.15)), role: 'item' });
      x += side + gap();
    }
  }
  return placed;
}

/** One layer of cartons of mixed sizes, with their tops about 1 m below the camera. */
export function palletScene({ seed = 1 }: { readonly seed?: number } = {}): Scene {
  const random = createRandom(seed);
  const worldFromDeck = at(onTable(0, 0, PALLET[2]), [0, 0, random.uniform(-0.12, 0.12)]);
  const pallet: SceneObject = { ...box(at([0, 0, -PALLET[2] / 2]), PALLET, grainy(random, 0.25)), role: 'pallet' };
  const load = [pallet, ...cartons(random)];
  return {
    objects: [
      table(random),
      ...load.map((each) => ({ ...each, worldFromObject: compose(worldFromDeck, each.worldFromObject) })),
    ],
    worldFromCamera: overhead(random, CAMERA_HEIGHT),
  };
}
