import { createRig, renderPair, type Scene } from '../../../src/sources/simulator/index.ts';
import type { Example } from './middlebury.ts';

/** The reference simulator's view of a scene, or the same with fewer pixels. */
export function simulateExample(scene: Scene, { lit = false, width = 1280 } = {}): Example {
  const { left, right, camera, truth } = renderPair(scene, { rig: createRig({ width, height: 0.75 * width }), lit });
  return {
    name: 'simulated',
    pair: { left, right },
    truth: truth.depth.data.map((depth) => (depth > 0 ? (camera.focal * camera.baseline) / depth : Number.NaN)),
    maxDisparity: width / 5,
  };
}
