import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.ts';
import { type CameraModel, projectLeft, projectRight, type StereoCalibration } from '../../src/geometry/camera.ts';
import { projectRaw } from '../../src/geometry/lens.ts';
import { fromRotationVector, NO_ROTATION, rotate } from '../../src/geometry/rotation.ts';
import { apply } from '../../src/geometry/transform.ts';
import type { Vec2, Vec3 } from '../../src/geometry/vector.ts';
import { createGrey, type Image } from '../../src/imaging/image.ts';
import { planRectification } from '../../src/stereo/rectification.ts';
import { createRectifier } from '../../src/stereo/rectifier.ts';

const PINHOLE: CameraModel = {
  width: 160,
  height: 120,
  fx: 140,
  fy: 140,
  cx: 77,
  cy: 62,
  model: 'radtan',
  distortion: [],
};
const LENSES: CameraModel[] = [
  { ...PINHOLE, fy: 141, distortion: [-0.28, 0.07, 0.001, -0.002] },
  { ...PINHOLE, model: 'fisheye', distortion: [0.02, -0.01, 0.003, 0] },
];

function rig(translation: Vec3, turn: Vec3 = [0, 0, 0], lens = PINHOLE): StereoCalibration {
  return { left: lens, right: { ...lens, cx: 81 }, rightFromLeft: { rotation: fromRotationVector(turn), translation } };
}

function spotAt([u, v]: Vec2): Image {
  const image = createGrey(160, 120);
  image.data.forEach((_, at) => {
    image.data[at] = Math.round(250 * Math.exp(-(((at % 160) - u) ** 2 + (Math.floor(at / 160) - v) ** 2) / 8));
  });
  return image;
}

function missOf({ data }: Image, [u, v]: Vec2): number {
  const moment = (of: (at: number) => number) => data.reduce((sum, value, at) => sum + value * of(at), 0);
  const mass = moment(() => 1);
  return Math.hypot(moment((at) => at % 160) / mass - u, moment((at) => Math.floor(at / 160)) / mass - v);
}

describe('rectification', () => {
  it('shows a point where the rectified camera says, for any small misalignment and both lens models', () => {
    const within = (limit: number) => fc.integer({ min: -100, max: 100 }).map((percent) => (limit * percent) / 100);
    const vector = (limit: number) => fc.tuple(within(limit), within(limit), within(limit));
    const property = fc.property(
      fc.constantFrom(...LENSES),
      vector(0.04),
      vector(0.004),
      vector(0.15),
      (lens, turn, shift, [x, y, z]) => {
        const calibration = rig([shift[0] - 0.1, shift[1], shift[2]], turn, lens);
        const point: Vec3 = [x, y, 1 + z];
        const { left, right } = createRectifier(calibration)({
          left: spotAt(projectRaw(calibration.left, point)),
          right: spotAt(projectRaw(calibration.right, apply(calibration.rightFromLeft, point))),
        });
        const { camera, rectifiedFromLeft } = planRectification(calibration);
        expect(missOf(left, projectLeft(camera, rotate(rectifiedFromLeft, point)))).toBeLessThan(0.06);
        expect(missOf(right, projectRight(camera, rotate(rectifiedFromLeft, point)))).toBeLessThan(0.06);
      },
    );
    fc.assert(property, { numRuns: 30 });
  });

  it.each(LENSES)('leaves no black border and keeps colours apart ($model)', (lens) => {
    const data = Uint8Array.from({ length: 160 * 120 * 3 }, (_, at) => [200, 100, 50][at % 3]);
    const image: Image = { width: 160, height: 120, channels: 3, data };
    const { left, right } = createRectifier(rig([-0.1, 0.002, 0], [0.01, 0.02, 0], lens))({
      left: image,
      right: image,
    });
    expect(Buffer.compare(left.data, data)).toBe(0);
    expect(Buffer.compare(right.data, data)).toBe(0);
  });

  it('passes a rectified pair through, with its offset between the principal points', () => {
    const camera = { width: 160, height: 120, focal: 140, cx: 77, cy: 62, baseline: 0.1, doffs: 4 };
    expect(planRectification(rig([-0.1, 0, 0]))).toMatchObject({ camera, needed: false });
    const pair = { left: spotAt([50, 50]), right: spotAt([40, 50]) };
    expect(createRectifier(rig([-0.1, 0, 0]))(pair)).toBe(pair);
  });

  it('applies a correction to the right view alone', () => {
    const [calibration, correction] = [rig([-0.1, 0, 0]), fromRotationVector([0.01, 0, 0])];
    const { camera } = planRectification(calibration);
    expect(planRectification(calibration, correction)).toMatchObject({ camera, rectifiedFromLeft: NO_ROTATION });
    const pair = { left: spotAt([77, 62]), right: spotAt([81, 62]) };
    const { left, right } = createRectifier(calibration, correction)(pair);
    expect(Buffer.compare(left.data, pair.left.data)).toBe(0);
    expect(missOf(right, [81, 62 - 1.4])).toBeLessThan(0.03);
  });

  it.each<[StereoCalibration, RegExp]>([
    [rig([0.1, 0, 0]), /swap the cameras/],
    [rig([0, 0.1, 0]), /above the other/],
    [rig([0, 0, 0.1]), /behind the other/],
    [rig([-65, 0, 0]), /65.00 m.*check its unit/],
    [rig([0, 0, 0]), /baseline is 0/],
    [rig([-0.1, 0, 0], [1, 0, 0]), /57°/],
    [rig([-0.1, 0, 0], [0, 0, 0], { ...PINHOLE, fx: 0 }), /positive focal lengths/],
  ])('refuses an unusable rig (%#)', (calibration, message) => {
    expect(() => planRectification(calibration)).toThrow(message);
    expect(() => planRectification(calibration)).toThrow(InputError);
  });

  it('refuses images that do not fit each other or the calibration', () => {
    const rectify = createRectifier(rig([-0.1, 0, 0]));
    expect(() => rectify({ left: createGrey(160, 120), right: createGrey(80, 60) })).toThrow(
      /160x120 and the right 80x60/,
    );
    expect(() => rectify({ left: createGrey(80, 60), right: createGrey(80, 60) })).toThrow(
      /calibration is for 160x120/,
    );
  });
});
