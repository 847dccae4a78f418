import { extname, relative } from 'node:path';
import { type Board, type BoardLayout, boardOfSquares } from '../../src/calibration/board/board.ts';
import { detectBoardPair, explainMissing } from '../../src/calibration/board/detect.ts';
import {
  type CameraResult,
  calibrateCamera,
  type LeftOut,
  MAX_VIEWS,
  type StereoView,
} from '../../src/calibration/camera/calibrate.ts';
import type { ImageSize, LensChoice } from '../../src/calibration/camera/lens-models.ts';
import { type CalibrationFormat, formatCalibration } from '../../src/calibration/files/write.ts';
import { InputError } from '../../src/errors.ts';
import type { Image, Pair } from '../../src/imaging/image.ts';
import { readImage } from '../../src/imaging/image-file.ts';
import { type JsonOption, report, writeOutput } from '../command.ts';
import { findImagePairs } from './image-pairs.ts';

export interface CameraOptions extends JsonOption {
  board: Omit<BoardLayout, 'kind'>;
  square: number;
  out: string;
  charuco?: boolean;
  lens: LensChoice;
  format: CalibrationFormat;
  swap?: boolean;
}

/** Metres. A square of 1 is allowed, for a result in squares; one above this was given in millimetres. */
const MAX_SQUARE = 1;
const MAX_BASELINE = 2;

interface Collected {
  readonly views: StereoView[];
  readonly leftOut: LeftOut[];
  size?: ImageSize;
}

async function addPair(collected: Collected, name: string, paths: Pair<string>, board: Board): Promise<void> {
  let images: Pair<Image>;
  try {
    images = { left: await readImage(paths.left), right: await readImage(paths.right) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    collected.leftOut.push({ name, reason: error.message });
    return;
  }
  collected.size ??= { width: images.left.width, height: images.left.height };
  const { width, height } = collected.size;
  for (const side of ['left', 'right'] as const) {
    if (images[side].width === width && images[side].height === height) continue;
    const sizes = `${images[side].width}x${images[side].height}, but the first image is ${width}x${height}`;
    throw new InputError(`${paths[side]}: it is ${sizes}; all must have one size`);
  }
  const { left, right } = detectBoardPair(images, board);
  if (left.view && right.view) collected.views.push({ name, left: left.view, right: right.view });
  else collected.leftOut.push({ name, reason: explainMissing({ left, right }, board) ?? '' });
}

async function collectViews(folder: string, board: Board, swap?: boolean): Promise<Required<Collected>> {
  const { pairs, unpaired } = findImagePairs(folder);
  if (pairs.length > MAX_VIEWS) throw new InputError(`${folder}: ${pairs.length} pairs; the limit is ${MAX_VIEWS}`);
  const collected: Collected = { views: [], leftOut: [] };
  for (const { left, right } of pairs) {
    await addPair(collected, relative(folder, left), swap ? { left: right, right: left } : { left, right }, board);
  }
  const { views, leftOut, size } = collected;
  if (views.length > 0 && size) return { views, leftOut: [...leftOut, ...unpaired], size };
  throw new InputError(
    `${folder}: no pair shows the board (${leftOut[0].name}: ${leftOut[0].reason}). ` +
      '--board counts inner corners, one fewer each way than squares.',
  );
}

function warnLeftOut(leftOut: readonly LeftOut[]): void {
  for (const { name, reason } of leftOut) console.error(`${name} is left out: ${reason}`);
}

async function writeFiles({ calibration }: CameraResult, { out, format }: CameraOptions): Promise<string[]> {
  const stem = out.slice(0, out.length - extname(out).length);
  const files = formatCalibration(calibration, format).map(({ suffix, content }) => ({
    path: stem + suffix + extname(out),
    content,
  }));
  for (const { path, content } of files) await writeOutput(path, content);
  return files.map(({ path }) => path);
}

export async function calibrateFromFolder(folder: string, options: CameraOptions): Promise<void> {
  const { square } = options;
  if (square > MAX_SQUARE) throw new InputError(`--square is in metres; for ${square} mm give ${square / 1000}`);
  const board = boardOfSquares({ ...options.board, kind: options.charuco ? 'charuco' : 'chessboard' }, square);
  const { views, leftOut, size } = await collectViews(folder, board, options.swap);
  warnLeftOut(leftOut);

  let result: CameraResult;
  try {
    result = calibrateCamera(views, board, size, options.lens);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${folder}: ${error.message}`) : error;
  }
  const warnings = [...result.warnings];
  if (result.baseline > MAX_BASELINE) warnings.push(`the baseline is over ${MAX_BASELINE} m; is --square in metres?`);
  warnLeftOut(result.leftOut);
  for (const warning of warnings) console.error(`Warning: ${warning}`);

  const files = await writeFiles(result, options);
  const { left, right } = result.calibration;
  report(
    options,
    {
      rms_px: result.rms,
      baseline_m: result.baseline,
      pairs: result.used.length,
      lens: result.lens,
      focal_uncertainty: result.focalUncertainty,
      left,
      right,
      views: result.used.map(({ name, rms }) => ({ name, rms_px: rms })),
      left_out: [...leftOut, ...result.leftOut],
      warnings,
      files,
    },
    [
      `Calibrated from ${result.used.length} pairs with the ${result.lens} lens model.`,
      `Error         ${result.rms.toFixed(3)} px RMS`,
      `Baseline      ${(1000 * result.baseline).toFixed(2)} mm`,
      `Focal length  ${left.fx.toFixed(1)} px left, ${right.fx.toFixed(1)} px right, ±${(100 * result.focalUncertainty).toFixed(2)} %`,
      `Wrote ${files.join(' and ')}`,
    ].join('\n'),
  );
}
