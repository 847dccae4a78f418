import { InputError } from '../../errors.ts';
import type { CameraModel, StereoCalibration } from '../../geometry/camera.ts';
import { invert } from '../../geometry/transform.ts';
import { norm, scale } from '../../geometry/vector.ts';
import type { Draft, DraftCamera, ImageSize, Warn } from './format.ts';

/** Metres. Outside this range, a file is more likely in another unit than from so odd a camera. */
const MIN_BASELINE = 0.005;
const MAX_BASELINE = 1.5;
/** Between MAX_BASELINE and this, a baseline could as well be in centimetres or in chessboard squares. */
const SURELY_MILLIMETRES = 30;
/** Sizes that differ by a smaller factor come from cropping, not from scaling. */
const MIN_RESIZE = 1.1;
/** As a share of the image. Half or double the resolution puts the principal point 0.25 or more off the middle. */
const MAX_OFF_CENTRE = 0.2;
const MAX_SIDE = 16_384;

const show = ({ width, height }: ImageSize): string => `${width}x${height}`;
const rounded = (value: number): number => Number(value.toPrecision(4));

export const isUsualBaseline = (metres: number): boolean => metres >= MIN_BASELINE && metres <= MAX_BASELINE;

/** The metres per unit of a file that does not state them. */
export function inferUnit(baseline: number, usual: 'm' | 'mm', warn: Warn): number {
  const expected = usual === 'm' ? 1 : 0.001;
  if (baseline === 0 || isUsualBaseline(baseline * expected)) return expected;
  const remedy = 'add length_unit (m, cm, mm, or the side of a chessboard square in metres) to the file';
  const other = usual === 'm' ? 0.001 : 1;
  if (!isUsualBaseline(baseline * other) || (usual === 'm' && baseline < SURELY_MILLIMETRES)) {
    throw new InputError(`the baseline is ${rounded(baseline)}, which leaves its unit unclear; ${remedy}`);
  }
  warn(`the baseline of ${rounded(baseline)} is read as ${other === 1 ? 'metres' : 'millimetres'}; if not, ${remedy}`);
  return other;
}

/** Gives the camera for images of `size`, and the factor by which its pixels were scaled. */
function fitCamera(draft: DraftCamera, size: ImageSize | undefined): { camera: CameraModel; factor: number } {
  const { size: own, ...camera } = draft;
  const target = size ?? own;
  if (!target) throw new InputError('it does not state the image size; add image_width and image_height');
  if (!(camera.fx > 0 && camera.fy > 0)) throw new InputError('the focal length must be above 0');
  const { width, height } = target;
  const factor = own ? resizeFactor(own, target) : 1;
  if (!own && Math.max(Math.abs(camera.cx / width - 0.5), Math.abs(camera.cy / height - 0.5)) > MAX_OFF_CENTRE) {
    throw new InputError(
      `its principal point (${rounded(camera.cx)}, ${rounded(camera.cy)}) does not fit images of ${show(target)}; ` +
        'add image_width and image_height with the resolution that it was made for',
    );
  }
  if (factor === 1) return { camera: { width, height, ...camera }, factor };
  const [cx, cy] = [camera.cx, camera.cy].map((centre) => (centre + 0.5) * factor - 0.5);
  return { camera: { width, height, ...camera, fx: camera.fx * factor, fy: camera.fy * factor, cx, cy }, factor };
}

function resizeFactor(from: ImageSize, to: ImageSize): number {
  if (![from.width, from.height].every((side) => Number.isInteger(side) && side > 0 && side <= MAX_SIDE)) {
    throw new InputError(`the image size ${show(from)} must be whole numbers from 1 to ${MAX_SIDE}`);
  }
  if (show(from) === show(to)) return 1;
  const factor = to.width / from.width;
  const sameShape = Math.abs(from.height * factor - to.height) < Math.max(1, factor);
  if (sameShape && Math.max(factor, 1 / factor) >= MIN_RESIZE) return factor;
  throw new InputError(
    `it is for images of ${show(from)}, but these are ${show(to)}, which is no plain scaling; ` +
      'use the calibrated resolution, or calibrate again at this one',
  );
}

export interface Adapted {
  readonly calibration: StereoCalibration;
  /** The files' first camera is the right one. */
  readonly exchanged: boolean;
}

/** Brings a draft to metres, to the images' size and to left-right order, or says why it cannot be used. */
export function adapt(draft: Draft, metresPerUnit: number, size: ImageSize | undefined, warn: Warn): Adapted {
  const motion = { ...draft.secondFromFirst, translation: scale(draft.secondFromFirst.translation, metresPerUnit) };
  const [x, y, z] = motion.translation;
  const baseline = norm(motion.translation);
  if (!(baseline > 0 && Number.isFinite(baseline))) throw new InputError('no stereo part: it gives no baseline');
  if (Math.abs(x) <= Math.hypot(y, z)) {
    throw new InputError('the cameras are not side by side; turn the images of an upright rig, and calibrate again');
  }
  if (draft.maxDisparity !== undefined && draft.maxDisparity <= 0) throw new InputError('ndisp must be above 0');

  const { camera: first, factor } = fitCamera(draft.first, size);
  const { camera: second } = fitCamera(draft.second, first);
  if (draft.first.size && factor !== 1) {
    warn(`made for ${show(draft.first.size)} and scaled to ${show(first)}; that is wrong if the camera crops instead`);
  }
  const bound = draft.maxDisparity === undefined ? {} : { maxDisparity: Math.ceil(draft.maxDisparity * factor) };
  if (x < 0) return { calibration: { left: first, right: second, rightFromLeft: motion, ...bound }, exchanged: false };
  warn('its first camera is the right one, so left and right are exchanged; the images must be in their true order');
  return { calibration: { left: second, right: first, rightFromLeft: invert(motion), ...bound }, exchanged: true };
}
