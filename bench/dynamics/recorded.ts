import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { truthOf } from '../../cli/odometry/estimate.ts';
import { toNanoseconds } from '../../src/clock.ts';
import { measureAccuracy } from '../../src/dynamics/accuracy.ts';
import { mountImu } from '../../src/dynamics/inertial/fusion.ts';
import { OfflineEstimator, type OfflineOptions, type StampedPose } from '../../src/dynamics/offline.ts';
import { packagePath } from '../../src/files/package.ts';
import type { RectifiedCamera } from '../../src/geometry/camera.ts';
import { fromMatrix, type Mat3, type Quat } from '../../src/geometry/rotation.ts';
import { compose, type Transform } from '../../src/geometry/transform.ts';
import { norm, type Vec3 } from '../../src/geometry/vector.ts';
import type { Image, Pair } from '../../src/imaging/image.ts';
import { openRecording, readFrame } from '../../src/sources/recording/open.ts';
import { planRectification } from '../../src/stereo/rectification.ts';
import { createRectifier } from '../../src/stereo/rectifier.ts';
import { execute } from '../../test/support/cli.ts';
import { data, dataPath, lacks, PYTHON, pythonModule } from '../../test/support/needs.ts';
import { scratch } from '../../test/support/scratch.ts';
import { printTable } from '../table.ts';

interface Sequence {
  readonly camera: RectifiedCamera;
  readonly rectifiedFromLeft: Quat;
  readonly frames: (Pair<Image> & { time: bigint })[];
  readonly imu: OfflineOptions['imu'];
  readonly truth: StampedPose[];
}

interface Run {
  readonly poses: Transform[];
  readonly cpuSeconds: number;
}

const [EUROC, KITTI] = ['sequences/euroc-mh01-10hz', 'sequences/kitti-turn'];
/** The EuRoC excerpt ends with the drone standing on the ground. */
const FRAMES_AT_REST = 8;

async function load(name: string): Promise<Sequence> {
  const recording = await openRecording(dataPath(name));
  const { calibration, imu } = recording;
  if (!calibration) throw new Error(`${name} has no calibration`);
  const [rectification, rectify] = [planRectification(calibration), createRectifier(calibration)];
  const frames: Sequence['frames'] = [];
  for (const frame of recording.frames) frames.push({ time: frame.time, ...rectify(await readFrame(frame)) });
  const mounted = imu && { ...mountImu(imu.info, rectification.rectifiedFromLeft), samples: imu.samples };
  return { ...rectification, frames, imu: mounted, truth: truthOf(recording) };
}

function runOurs({ camera, frames }: Sequence, options: OfflineOptions): Run {
  const [estimator, before] = [new OfflineEstimator(camera, options), process.cpuUsage()];
  for (const frame of frames) estimator.add(frame);
  const { user, system } = process.cpuUsage(before);
  return { poses: estimator.finish().poses.map(({ pose }) => pose), cpuSeconds: (user + system) / 1e6 };
}

async function runOpenCv({ camera, frames }: Sequence): Promise<Run> {
  const file = join(scratch(), 'pairs.raw');
  writeFileSync(file, Buffer.concat(frames.flatMap(({ left, right }) => [left.data, right.data])));
  const { status, stdout, stderr } = await execute(PYTHON, [
    packagePath('bench/dynamics/opencv_odometry.py'),
    file,
    JSON.stringify(camera),
  ]);
  if (status !== 0) throw new Error(stderr);
  const { poses, seconds }: { poses: { matrix: Mat3; translation: Vec3 }[]; seconds: number } = JSON.parse(stdout);
  return {
    poses: poses.map(({ matrix, translation }) => ({ rotation: fromMatrix(matrix), translation })),
    cpuSeconds: seconds,
  };
}

async function compare(name: string, sequence: Sequence): Promise<void> {
  const { frames, imu, truth, camera } = sequence;
  const peer = lacks(pythonModule('cv2')) ? undefined : await runOpenCv(sequence);
  const runs = {
    'camera only': runOurs(sequence, {}),
    'with IMU': imu && runOurs(sequence, { imu }),
    'with IMU and SLAM': imu && runOurs(sequence, { imu, slam: true }),
    'OpenCV, frame to frame': peer,
  };
  const turn: Transform = { rotation: sequence.rectifiedFromLeft, translation: [0, 0, 0] };
  const rows = Object.entries(runs).flatMap(([method, run]) => {
    const accuracy =
      run &&
      measureAccuracy(
        run.poses.map((pose, n) => ({ time: frames[n].time, pose: compose(pose, turn) })),
        truth,
      );
    if (!run || !accuracy) return [];
    const speed = [frames.length / run.cpuSeconds, peer ? peer.cpuSeconds / run.cpuSeconds : ''];
    return [[method, 1000 * accuracy.rms, (100 * accuracy.endError) / accuracy.length, ...speed]];
  });
  const header = ['method', 'RMS error, mm', 'end error, % of path', 'images per CPU second', "times OpenCV's speed"];
  printTable(`Odometry on ${name} (${camera.width}x${camera.height}, rectified beforehand)`, header, rows);
}

/** The last images, forwards and backwards for a minute at 10 Hz. */
function standStill(sequence: Sequence): void {
  const still = sequence.frames.slice(-FRAMES_AT_REST);
  const cycle = [...still, ...still.slice(1, -1).reverse()];
  const frames = Array.from({ length: 600 }, (_, n) => ({ ...cycle[n % cycle.length], time: toNanoseconds(n / 10) }));
  const shifts = runOurs({ ...sequence, frames }, {}).poses.map(({ translation }) => 1000 * norm(translation));
  printTable(
    `A real camera at rest: the last ${FRAMES_AT_REST} EuRoC pairs, repeated for a minute`,
    ['largest shift, mm'],
    [[Math.max(...shifts)]],
  );
}

export async function benchRecorded(): Promise<void> {
  if (!lacks(data(EUROC))) {
    const sequence = await load(EUROC);
    await compare(EUROC, sequence);
    standStill(sequence);
  }
  if (!lacks(data(KITTI))) await compare(KITTI, await load(KITTI));
}
