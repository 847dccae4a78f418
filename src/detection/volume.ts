import { invert, type Transform } from '../geometry/transform.ts';
import { distance, type Vec3 } from '../geometry/vector.ts';
import { locator } from './plane.ts';

/** A part of space, centred on its pose in the camera frame; or what a rectangle of the image shows. */
export type Volume =
  | { readonly shape: 'box'; readonly pose: Transform; readonly size: Vec3 }
  | { readonly shape: 'sphere'; readonly pose: Transform; readonly radius: number }
  /** Bounds on x/z and y/z, which hold at any resolution. */
  | {
      readonly shape: 'window';
      readonly left: number;
      readonly right: number;
      readonly top: number;
      readonly bottom: number;
    };

export type Contains = (point: Vec3) => boolean;

function testFor(volume: Volume): Contains {
  if (volume.shape === 'sphere') return (point) => distance(point, volume.pose.translation) <= volume.radius;
  if (volume.shape === 'window') {
    const { left, right, top, bottom } = volume;
    return ([x, y, z]) => x >= left * z && x <= right * z && y >= top * z && y <= bottom * z;
  }
  const toBox = locator(invert(volume.pose));
  const [length, width, height] = volume.size;
  return (point) => {
    const local = toBox(point[0], point[1], point[2]);
    return 2 * Math.abs(local[0]) <= length && 2 * Math.abs(local[1]) <= width && 2 * Math.abs(local[2]) <= height;
  };
}

/** The test for lying inside all of the volumes. */
export function insideAll(volumes: readonly Volume[]): Contains {
  const tests = volumes.map(testFor);
  return tests.reduce(
    (all, test) => (point) => all(point) && test(point),
    () => true,
  );
}
