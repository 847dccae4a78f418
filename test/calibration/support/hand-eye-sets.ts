// The public hand-eye recordings as samples, and the residual by which solvers are compared on them.
import { readdirSync, readFileSync } from 'node:fs';
import type { Sample } from '../../../src/calibration/hand-eye/solve.ts';
import { toVec3 } from '../../../src/geometry/linear.ts';
import { fromRotationVector, normalizeQuat, slerp, toRotationVector } from '../../../src/geometry/rotation.ts';
import { rootMeanSquare } from '../../../src/geometry/statistics.ts';
import { compose, invert, type Transform } from '../../../src/geometry/transform.ts';
import { add, centroid, distance, scale } from '../../../src/geometry/vector.ts';
import { dataPath } from '../../support/needs.ts';
import { opencv } from './opencv.ts';

export interface HandEyeSet {
  readonly name: string;
  readonly robotMounted: boolean;
  load(): Promise<Sample[]>;
}

const fromVectors = (values: number[]): Transform => ({
  translation: toVec3(values),
  rotation: fromRotationVector(toVec3(values, 3)),
});
const toVectors = ({ translation, rotation }: Transform): number[] => [...translation, ...toRotationVector(rotation)];

async function franka(name: string, kind: 'board' | 'tag'): Promise<Sample[]> {
  const read = (file: string): string => readFileSync(dataPath('hand-eye', name, file), 'utf8');
  const lens = ['px', 'py', 'u0', 'v0'].map((key) => read('franka_camera.xml').split(`<${key}>`)[1].split('<')[0]);
  const images = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => dataPath('hand-eye', name, `franka_image-${n}.png`));
  return (await opencv<number[][]>('targets', kind, ...lens, ...images)).map((target, index) => ({
    name: `image ${index + 1}`,
    baseFromFlange: fromVectors(
      [...read(`franka_pose_rPe_${index + 1}.yaml`).matchAll(/\[(.*?)]/g)].map(([, n]) => Number(n)),
    ),
    cameraFromTarget: fromVectors(target),
  }));
}

/** Every `step`th camera pose, with the arm read 20 ms earlier, the shift that suits Park's solver best. */
function ethArm(step = 30): Sample[] {
  const folder = dataPath('hand-eye/eth-robot-arm');
  const [arm, camera] = ['hinge.csv', 'target_ir.csv'].map((ending) =>
    readFileSync(`${folder}/${readdirSync(folder).find((file) => file.endsWith(ending))}`, 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(',').map(Number))
      .map(([time, x, y, z, a, b, c, d]) => ({
        time,
        translation: toVec3([x, y, z]),
        rotation: normalizeQuat([a, b, c, d]),
      })),
  );
  return camera
    .filter(({ time }) => time > arm[0].time + 0.2 && time < arm[arm.length - 1].time - 0.2)
    .filter((_, index) => index % step === 0)
    .map((seen, index) => {
      const next = arm.findIndex(({ time }) => time > seen.time - 0.02);
      const [before, after] = [arm[next - 1], arm[next]];
      const share = (seen.time - 0.02 - before.time) / (after.time - before.time);
      const baseFromFlange = {
        translation: add(scale(before.translation, 1 - share), scale(after.translation, share)),
        rotation: slerp(before.rotation, after.rotation, share),
      };
      return { name: `pose ${index + 1}`, baseFromFlange, cameraFromTarget: invert(seen) };
    });
}

export const HAND_EYE_SETS: HandEyeSet[] = [
  { name: 'franka-eye-in-hand', robotMounted: true, load: () => franka('franka-eye-in-hand', 'board') },
  { name: 'franka-eye-to-hand', robotMounted: false, load: () => franka('franka-eye-to-hand', 'tag') },
  { name: 'eth-robot-arm', robotMounted: true, load: async () => ethArm() },
];

const linkOf = ({ baseFromFlange }: Sample, robotMounted: boolean): Transform =>
  robotMounted ? baseFromFlange : invert(baseFromFlange);

/** The RMS scatter in metres of the target's position over all samples. */
export function residualOf(samples: readonly Sample[], robotMounted: boolean, camera: Transform): number {
  const places = samples.map((each) => compose(linkOf(each, robotMounted), camera, each.cameraFromTarget).translation);
  const middle = centroid(places);
  return rootMeanSquare(places.map((place) => distance(place, middle)));
}

export async function solveByPark(samples: readonly Sample[], robotMounted: boolean): Promise<Transform> {
  const rows = samples.map((each) => [...toVectors(linkOf(each, robotMounted)), ...toVectors(each.cameraFromTarget)]);
  return fromVectors(await opencv('park', JSON.stringify(rows)));
}
