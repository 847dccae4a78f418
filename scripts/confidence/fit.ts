// Fits the confidence model anew. Run it after any change to the matcher, then build again:
//   npm run build && node dist/scripts/confidence/fit.js
import { writeFileSync } from 'node:fs';
import { packagePath } from '../../src/files/package.ts';
import { createRandom } from '../../src/geometry/random.ts';
import { binScene, palletScene } from '../../src/sources/simulator/index.ts';
import { TILE } from '../../src/stereo/kernel.ts';
import { Matcher } from '../../src/stereo/matcher.ts';
import { planMatch } from '../../src/stereo/plan.ts';
import { requestFor } from '../../test/stereo/support/matching.ts';
import { type Example, FITTING_PAIRS, readExample } from '../../test/stereo/support/middlebury.ts';
import { simulateExample } from '../../test/stereo/support/simulated.ts';
import { fitModel, type Sample } from './network.ts';

/** The largest value of each kind of evidence, in the order of src/kernels/stereo/evidence.ts. */
const RING_LIMITS = [8, 8, 192, 192, 248, 248];
const LIMITS = [31, 255, 61, ...RING_LIMITS, ...RING_LIMITS];
const SAMPLES_PER_PAIR = 80_000;
const SAMPLES_PER_SIMULATION = 30_000;

const matcher = new Matcher();

/** Draws about `count` pixels from an unfiltered match. */
function collect({ pair, truth, maxDisparity }: Example, count: number): Sample[] {
  const { geometry, filters } = planMatch(requestFor(pair, { fill: 0, seg: 0 }, { maxDisparity }));
  const layout = matcher.search(pair, geometry);
  const { width, height, disparity } = matcher.finish(layout, { ...filters, minConfidence: 0 });
  const vectors = new Uint8Array(matcher.crew.memory.buffer, layout.lists);
  const random = createRandom(1);
  const samples: Sample[] = [];
  for (let draw = 0; draw < count; draw++) {
    const [x, y] = [random.index(width), random.index(height)];
    const miss = Math.abs(disparity[y * width + x] - truth[y * width + x]);
    if (Number.isNaN(miss)) continue;
    matcher.crew.kernel.gatherEvidence(layout.surface.address, y * layout.levels[0].stride + x, layout.lists);
    samples.push({ evidence: Uint8Array.from(LIMITS, (_, kind) => vectors[TILE * kind]), miss });
  }
  return samples;
}

// The photographs have little noise and no projector, so simulated cells add both.
const simulations = [false, true].flatMap((lit) => [
  simulateExample(binScene({ seed: 101, plainShare: 0.8 }), { lit }),
  simulateExample(palletScene({ seed: 102 }), { lit, width: 640 }),
]);
const photographs = await Promise.all(FITTING_PAIRS.map(readExample));
const samples = [
  ...photographs.flatMap((example) => collect(example, SAMPLES_PER_PAIR)),
  ...simulations.flatMap((example) => collect(example, SAMPLES_PER_SIMULATION)),
];

const rows = fitModel(samples, LIMITS).map((row) => `  [${row.join(', ')}],\n`);
writeFileSync(
  packagePath('src/stereo/confidence-model.ts'),
  `// Written by scripts/confidence/fit.ts.

/**
 * A column per hidden unit. The rows are the units' biases, their weights for each of the 15 kinds of evidence, and
 * their weights in the log-odds and in the error, in units of 2⁻¹⁵. The last row holds those two outputs' biases.
 */
export const CONFIDENCE_MODEL: readonly (readonly number[])[] = [
${rows.join('')}];
`,
);
console.log(`Fitted to ${samples.length} pixels`);
