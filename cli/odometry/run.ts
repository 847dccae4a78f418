import { extname, resolve } from 'node:path';
import { type Accuracy, measureAccuracy, pathLength } from '../../src/dynamics/accuracy.ts';
import { levelFrame } from '../../src/dynamics/inertial/world.ts';
import type { StampedPose, Trajectory } from '../../src/dynamics/offline.ts';
import { InputError, messageOf } from '../../src/errors.ts';
import { conjugate, NO_ROTATION, rotate } from '../../src/geometry/rotation.ts';
import type { Vec3 } from '../../src/geometry/vector.ts';
import { openRecording } from '../../src/sources/recording/open.ts';
import type { Recording } from '../../src/sources/recording/recording.ts';
import { type JsonOption, report, writeOutput } from '../command.ts';
import { type CalibratedRecording, estimateTrajectory, truthOf, usableFrames } from './estimate.ts';
import { type PlottedPath, plotPaths } from './plot.ts';
import { progressBar } from './progress.ts';

export interface OdometryOptions extends JsonOption {
  out: string;
  imu: boolean;
  slam?: boolean;
  calib?: string[];
  plot?: string;
}

/** An IMU that contradicts a larger share of the images has wrong axes, units or times. */
const MAX_CONTRADICTED_SHARE = 0.1;

const warn = (message: string): void => console.error(`Warning: ${message}`);
const length = (metres: number): string => (metres < 1 ? `${(1000 * metres).toFixed(1)} mm` : `${metres.toFixed(2)} m`);
const positions = (poses: readonly StampedPose[]): Vec3[] => poses.map(({ pose }) => pose.translation);

/** In whole nanoseconds, which a double cannot hold for a date. */
function formatSeconds(time: bigint): string {
  const digits = (time < 0n ? -time : time).toString().padStart(10, '0');
  return `${time < 0n ? '-' : ''}${digits.slice(0, -9)}.${digits.slice(-9)}`;
}

function formatPose({ time, pose }: StampedPose): string {
  return `${formatSeconds(time)} ${[...pose.translation, ...pose.rotation].map((value) => value.toFixed(9)).join(' ')}\n`;
}

async function estimate(recording: CalibratedRecording, imu: boolean, slam?: boolean): Promise<Trajectory> {
  const trajectory = await estimateTrajectory(recording, {
    imu,
    slam,
    onImage: progressBar(usableFrames(recording).length),
  });
  const { contradictions, poses, gravity } = trajectory;
  if (!gravity || contradictions <= MAX_CONTRADICTED_SHARE * poses.length) return trajectory;
  warn(
    `the IMU contradicts ${contradictions} of ${poses.length} images; check its axes, units and clock. Starting again without it`,
  );
  return estimate(recording, false, slam);
}

/** A fault in the truth must not cost the result. */
function compareWithTruth(recording: Recording, { poses }: Trajectory): Accuracy | undefined {
  try {
    return measureAccuracy(poses, truthOf(recording));
  } catch (error) {
    warn(`the ground truth is left out: ${messageOf(error)}`);
    return undefined;
  }
}

function plot(caption: string, { poses, gravity }: Trajectory, accuracy?: Accuracy): string {
  const levelFromFirst = conjugate(levelFrame(NO_ROTATION, gravity ?? [0, 1, 0]));
  const paths: PlottedPath[] = [
    { name: 'truth', colour: '#e69f00', points: accuracy?.truePath ?? [] },
    { name: 'estimate', colour: '#0072b2', points: positions(poses) },
    {
      name: 'tracking lost',
      colour: '#d00',
      points: positions(poses.filter(({ quality }) => quality === 'lost')),
      dotted: true,
    },
  ];
  const level = (path: PlottedPath): PlottedPath => ({
    ...path,
    points: path.points.map((point) => rotate(levelFromFirst, point)),
  });
  return plotPaths(caption, paths.filter(({ points }) => points.length > 0).map(level));
}

function plotPath({ out, plot }: OdometryOptions): string {
  const path = plot ?? `${out.slice(0, out.length - extname(out).length)}.svg`;
  if (resolve(path) === resolve(out))
    throw new InputError(`${out}: the plot would overwrite it; name another with --plot`);
  return path;
}

export async function runOdometry(path: string, options: OdometryOptions): Promise<void> {
  const plotFile = plotPath(options);
  const recording = await openRecording(path, { calibration: options.calib, warn });
  if (!recording.calibration) throw new InputError(`${path}: it has no calibration; give one with --calib`);
  if (usableFrames(recording).length === 0)
    throw new InputError(`${path}: every image was taken with the projector on; odometry needs unlit ones`);
  const trajectory = await estimate({ ...recording, calibration: recording.calibration }, options.imu, options.slam);
  const { poses, breaks, gravity, map } = trajectory;
  const [bridged, lost] = ['bridged', 'lost'].map((kind) => poses.filter(({ quality }) => quality === kind));
  if (lost.length === poses.length) {
    throw new Error(
      `${path}: no image has enough features that both cameras see; check texture, exposure, calibration, and that left and right are not swapped`,
    );
  }
  if (lost.length > 0) {
    warn(
      `tracking was lost in ${lost.length} images, first at ${formatSeconds(lost[0].time)} s. Their poses are guesses${breaks > 0 ? ', and the poses after them may be offset' : ''}`,
    );
  }
  const accuracy = compareWithTruth(recording, trajectory);
  const metres = pathLength(positions(poses));
  const sensors = `${gravity ? 'camera and IMU' : 'camera only'}${map ? `, ${map.loops} loop closures` : ''}`;
  const error = accuracy ? `; error ${length(accuracy.rms)} RMS, ${length(accuracy.endError)} at the end` : '';
  const summary = `${poses.length} images, ${length(metres)} (${sensors})${error}`;
  await writeOutput(options.out, poses.map(formatPose).join(''));
  await writeOutput(plotFile, plot(summary, trajectory, accuracy));
  const result = {
    trajectory: options.out,
    plot: plotFile,
    images: poses.length,
    path_m: metres,
    imu: gravity !== undefined,
    gravity,
    bridged_images: bridged.length,
    lost_images: lost.length,
    lost_at_s: lost.map(({ time }) => Number(formatSeconds(time))),
    breaks,
    map,
    truth: accuracy && { rms_m: accuracy.rms, end_error_m: accuracy.endError, path_m: accuracy.length },
  };
  report(options, result, `${summary}\nWrote ${options.out} and ${plotFile}`);
}
