import type { CameraModel, StereoCalibration } from '../../geometry/camera.ts';
import { conjugate, fromAxes, multiply, NO_ROTATION, rotate, slerp, toMatrix } from '../../geometry/rotation.ts';
import { invert } from '../../geometry/transform.ts';
import { cross, norm, normalize } from '../../geometry/vector.ts';
import { isUsualBaseline } from './adapt.ts';
import { toStored } from './formats/stereogate.ts';

export const CALIBRATION_FORMATS = ['stereogate', 'opencv', 'ros'] as const;
export type CalibrationFormat = (typeof CALIBRATION_FORMATS)[number];

export interface CalibrationFile {
  /** Goes before the extension of the name that the user chose: empty, or `-left` and `-right` for ROS. */
  readonly suffix: string;
  readonly content: string;
}

/** Our own format is JSON; the other two are YAML. */
export function formatCalibration(calibration: StereoCalibration, format: CalibrationFormat): CalibrationFile[] {
  if (format === 'stereogate') return [{ suffix: '', content: `${JSON.stringify(toStored(calibration), null, 2)}\n` }];
  if (format === 'opencv') return [{ suffix: '', content: formatOpenCv(calibration) }];
  return (['left', 'right'] as const).map((side) => ({ suffix: `-${side}`, content: formatRos(calibration, side) }));
}

interface RectifiedView {
  readonly rotation: readonly number[];
  readonly projection: readonly number[];
}

/** A rectification for other programs to use: each camera turns half way, and both get the mean camera matrix. */
function rectifiedViews({ left, right, rightFromLeft }: StereoCalibration): Record<'left' | 'right', RectifiedView> {
  const leftFromRight = invert(rightFromLeft);
  const x = normalize(leftFromRight.translation);
  const forward = rotate(slerp(NO_ROTATION, leftFromRight.rotation, 0.5), [0, 0, 1]);
  const y = normalize(cross(forward, x));
  const rectifiedFromLeft = conjugate(fromAxes(x, y, cross(x, y)));
  const [focal, cx, cy] = (['fy', 'cx', 'cy'] as const).map((key) => (left[key] + right[key]) / 2);
  const projection = (shift: number): number[] => [focal, 0, cx, focal * shift, 0, focal, cy, 0, 0, 0, 1, 0];
  return {
    left: { rotation: toMatrix(rectifiedFromLeft), projection: projection(0) },
    right: {
      rotation: toMatrix(multiply(rectifiedFromLeft, leftFromRight.rotation)),
      projection: projection(-norm(rightFromLeft.translation)),
    },
  };
}

const cameraMatrix = ({ fx, fy, cx, cy }: CameraModel): number[] => [fx, 0, cx, 0, fy, cy, 0, 0, 1];

/** Padded to a count that OpenCV accepts. */
function distortionTerms({ model, distortion }: CameraModel): number[] {
  const length = model === 'fisheye' ? 4 : ([5, 8].find((count) => count >= distortion.length) ?? 12);
  return Array.from({ length }, (_, index) => distortion[index] ?? 0);
}

/** Always with a point, since YAML 1.1 readers take `1e-7` for text. */
const formatNumber = (value: number): string => String(value).replace(/^(-?\d+)(e|$)/, '$1.0$2');

function matrixLines(rows: number, values: readonly number[]): string[] {
  return [`  rows: ${rows}`, `  cols: ${values.length / rows}`, `  data: [${values.map(formatNumber).join(', ')}]`];
}

function sizeAndUnit({ left, rightFromLeft }: StereoCalibration): string[] {
  const unit = isUsualBaseline(norm(rightFromLeft.translation)) ? [] : ['length_unit: m'];
  return [`image_width: ${left.width}`, `image_height: ${left.height}`, ...unit];
}

function formatOpenCv(calibration: StereoCalibration): string {
  const { left, right, rightFromLeft } = calibration;
  const views = rectifiedViews(calibration);
  const [focal, , cx, , , , cy] = views.left.projection;
  const matrix = (key: string, rows: number, values: readonly number[]): string[] => [
    `${key}: !!opencv-matrix`,
    ...matrixLines(rows, values).toSpliced(2, 0, '  dt: d'),
  ];
  return [
    '%YAML:1.0',
    '---',
    ...sizeAndUnit(calibration),
    `distortion_model: ${left.model}`,
    ...matrix('M1', 3, cameraMatrix(left)),
    ...matrix('D1', 1, distortionTerms(left)),
    ...matrix('M2', 3, cameraMatrix(right)),
    ...matrix('D2', 1, distortionTerms(right)),
    ...matrix('R', 3, toMatrix(rightFromLeft.rotation)),
    ...matrix('T', 3, rightFromLeft.translation),
    ...matrix('R1', 3, views.left.rotation),
    ...matrix('R2', 3, views.right.rotation),
    ...matrix('P1', 3, views.left.projection),
    ...matrix('P2', 3, views.right.projection),
    ...matrix('Q', 4, [1, 0, 0, -cx, 0, 1, 0, -cy, 0, 0, 0, focal, 0, 0, 1 / norm(rightFromLeft.translation), 0]),
    '',
  ].join('\n');
}

function formatRos(calibration: StereoCalibration, side: 'left' | 'right'): string {
  const camera = calibration[side];
  const { rotation, projection } = rectifiedViews(calibration)[side];
  const terms = distortionTerms(camera);
  const polynomial = terms.length === 5 ? 'plumb_bob' : 'rational_polynomial';
  const matrix = (key: string, rows: number, values: readonly number[]): string[] => [
    `${key}:`,
    ...matrixLines(rows, values),
  ];
  return [
    ...sizeAndUnit(calibration),
    `camera_name: ${side}`,
    ...matrix('camera_matrix', 3, cameraMatrix(camera)),
    `distortion_model: ${camera.model === 'fisheye' ? 'equidistant' : polynomial}`,
    ...matrix('distortion_coefficients', 1, terms),
    ...matrix('rectification_matrix', 3, rotation),
    ...matrix('projection_matrix', 3, projection),
    '',
  ].join('\n');
}
