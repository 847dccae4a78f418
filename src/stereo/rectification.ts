import { InputError } from '../errors.ts';
import type { CameraModel, RectifiedCamera, StereoCalibration } from '../geometry/camera.ts';
import { projectRaw } from '../geometry/lens.ts';
import {
  conjugate,
  fromAxes,
  multiply,
  NO_ROTATION,
  type Quat,
  rotate,
  rotationAngle,
  toDegrees,
} from '../geometry/rotation.ts';
import { invert } from '../geometry/transform.ts';
import { add, angleBetween, cross, norm, normalize, type Vec2, type Vec3 } from '../geometry/vector.ts';

/** How to turn both raw views so that a point appears on the same row in each. */
export interface Rectification {
  readonly camera: RectifiedCamera;
  readonly rectifiedFromLeft: Quat;
  readonly rectifiedFromRight: Quat;
  /** False when the raw images are the rectified ones already. */
  readonly needed: boolean;
}

/** Past this angle between the views, or between the baseline and the image rows, too little overlap is left. */
const MAX_SKEW_DEGREES = 35;
const BASELINE_METRES = { min: 0.001, max: 20 };
/** The rectified focal length over the raw one. Wider stretches a fisheye's rim; narrower only magnifies. */
const ZOOM = { min: 0.7, max: 1.3, step: 0.002 };
/** A misalignment that moves no pixel further than this is not worth the blur of resampling. */
const NEGLIGIBLE_PIXELS = 0.01;

/**
 * `rightCorrection` turns the right view alone, after its rectifying rotation and so about the rectified axes:
 * `rectifiedFromRight = rightCorrection · (what the calibration gives)`. The camera and the left view do not change.
 */
export function planRectification(calibration: StereoCalibration, rightCorrection: Quat = NO_ROTATION): Rectification {
  checkRig(calibration);
  const plan = isRectified(calibration) ? keepViews(calibration) : alignViews(calibration);
  return {
    ...plan,
    rectifiedFromRight: multiply(rightCorrection, plan.rectifiedFromRight),
    needed: plan.needed || rotationAngle(rightCorrection) * plan.camera.focal > NEGLIGIBLE_PIXELS,
  };
}

/** The raw pixel that a rectified pixel shows; undefined where the raw camera looks the other way. */
export function rawPixel(raw: CameraModel, rawFromRectified: Quat, view: View, [x, y]: Vec2): Vec2 | undefined {
  const ray = rotate(rawFromRectified, [(x - view.cx) / view.focal, (y - view.cy) / view.focal, 1]);
  return ray[2] > 0 ? projectRaw(raw, ray) : undefined;
}

type View = Pick<RectifiedCamera, 'focal' | 'cx' | 'cy'>;

function checkRig({ left, right, rightFromLeft }: StereoCalibration): void {
  for (const [side, { fx, fy, cx, cy, distortion }] of Object.entries({ left, right })) {
    if (!(fx > 0 && fy > 0 && [fx, fy, cx, cy, ...distortion].every(Number.isFinite))) {
      throw new InputError(`the calibration's ${side} camera needs positive focal lengths and finite values`);
    }
  }
  if (left.width !== right.width || left.height !== right.height) {
    const sizes = `${left.width}x${left.height} and ${right.width}x${right.height}`;
    throw new InputError(`the calibration's cameras differ in size (${sizes}); both must be the same`);
  }
  const rightCentre = invert(rightFromLeft).translation;
  const baseline = norm(rightCentre);
  if (!(baseline >= BASELINE_METRES.min && baseline <= BASELINE_METRES.max)) {
    const range = `${BASELINE_METRES.min} to ${BASELINE_METRES.max} m`;
    throw new InputError(
      `the calibration's baseline is ${baseline.toPrecision(4)} m, outside ${range}; check its unit`,
    );
  }
  const offRow = toDegrees(angleBetween(rightCentre, [1, 0, 0]));
  if (offRow > 180 - MAX_SKEW_DEGREES) {
    throw new InputError('the calibration puts the right camera on the left: swap the cameras, or calibrate again');
  }
  if (offRow > MAX_SKEW_DEGREES) {
    const where = Math.abs(rightCentre[1]) > Math.abs(rightCentre[2]) ? 'above' : 'behind';
    throw new InputError(`the calibration puts one camera ${where} the other; they must be side by side`);
  }
  const turn = toDegrees(rotationAngle(rightFromLeft.rotation));
  if (!(turn <= MAX_SKEW_DEGREES)) {
    throw new InputError(
      `the calibration turns the cameras ${turn.toFixed(0)}° against each other; the limit is ${MAX_SKEW_DEGREES}°`,
    );
  }
}

function isRectified({ left, right, rightFromLeft }: StereoCalibration): boolean {
  const angles = [rotationAngle(rightFromLeft.rotation), angleBetween(rightFromLeft.translation, [-1, 0, 0])];
  const pixels = [left.fy - left.fx, right.fx - left.fx, right.fy - left.fx, right.cy - left.cy];
  return (
    [left, right].every(({ model, distortion }) => model === 'radtan' && distortion.every((term) => term === 0)) &&
    [...pixels, ...angles.map((angle) => angle * left.fx)].every((shift) => Math.abs(shift) <= NEGLIGIBLE_PIXELS)
  );
}

function keepViews({ left, right, rightFromLeft }: StereoCalibration): Rectification {
  const { width, height, fx: focal, cx, cy } = left;
  return {
    camera: { width, height, focal, cx, cy, baseline: norm(rightFromLeft.translation), doffs: right.cx - cx },
    rectifiedFromLeft: NO_ROTATION,
    rectifiedFromRight: NO_ROTATION,
    needed: false,
  };
}

/** x runs along the baseline and z between the optical axes. The principal point is the centre, as on an rc_visard. */
function alignViews({ left, right, rightFromLeft }: StereoCalibration): Rectification {
  const leftFromRight = invert(rightFromLeft);
  const forward: Vec3 = [0, 0, 1];
  const x = normalize(leftFromRight.translation);
  const y = normalize(cross(add(forward, rotate(leftFromRight.rotation, forward)), x));
  const rectifiedFromLeft = conjugate(fromAxes(x, y, cross(x, y)));
  const rectifiedFromRight = multiply(rectifiedFromLeft, leftFromRight.rotation);

  const { width, height } = left;
  const centre = { cx: (width - 1) / 2, cy: (height - 1) / 2 };
  const rawFocal = (left.fx + left.fy + right.fx + right.fy) / 4;
  const fills = (focal: number): boolean =>
    fillsView(left, conjugate(rectifiedFromLeft), { ...centre, focal }) &&
    fillsView(right, conjugate(rectifiedFromRight), { ...centre, focal });
  // Widened from the narrow end, because a lens polynomial may fold back into the image far outside it.
  let zoom = ZOOM.max;
  while (zoom > ZOOM.min && fills((zoom - ZOOM.step) * rawFocal)) zoom -= ZOOM.step;

  const baseline = norm(rightFromLeft.translation);
  const camera = { width, height, focal: zoom * rawFocal, ...centre, baseline, doffs: 0 };
  return { camera, rectifiedFromLeft, rectifiedFromRight, needed: true };
}

/** Whether the whole border of the rectified view lies inside the raw image. */
function fillsView(raw: CameraModel, rawFromRectified: Quat, view: View): boolean {
  const [right, bottom] = [raw.width - 1, raw.height - 1];
  const isSeen = (x: number, y: number): boolean => {
    const pixel = rawPixel(raw, rawFromRectified, view, [x, y]);
    return pixel !== undefined && pixel[0] >= 0 && pixel[0] <= right && pixel[1] >= 0 && pixel[1] <= bottom;
  };
  return [0, 0.25, 0.5, 0.75, 1].every(
    (share) =>
      isSeen(share * right, 0) &&
      isSeen(share * right, bottom) &&
      isSeen(0, share * bottom) &&
      isSeen(right, share * bottom),
  );
}
