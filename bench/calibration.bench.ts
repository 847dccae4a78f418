import { calibrateCamera } from '../src/calibration/camera/calibrate.ts';
import { calibrateHandEye, DEFAULT_MAX_REACH } from '../src/calibration/hand-eye/calibrate.ts';
import { measureAlignment } from '../src/calibration/self/alignment.ts';
import { toRotation } from '../src/calibration/self/decide.ts';
import { toRadians } from '../src/geometry/rotation.ts';
import { toGrey } from '../src/imaging/image.ts';
import { BASE_FROM_FIXED_CAMERA, FLANGE_FROM_CAMERA } from '../src/sources/simulator/cell.ts';
import { binScene, createRig, renderPair } from '../src/sources/simulator/index.ts';
import { createRectifier } from '../src/stereo/rectifier.ts';
import { HAND_EYE_SETS, residualOf, solveByPark } from '../test/calibration/support/hand-eye-sets.ts';
import { opencv } from '../test/calibration/support/opencv.ts';
import { CHESSBOARD_SET, REAL_BOARD, realViews, rectifiedRowError } from '../test/calibration/support/real-pairs.ts';
import { collectPoses, GRID, HAND_EYE, offBy } from '../test/calibration/support/rehearsal.ts';
import { SEQUENCES, watchSequence } from '../test/calibration/support/sequences.ts';
import { startCell } from '../test/support/cell.ts';
import { data, dataPath, lacks, pythonModule } from '../test/support/needs.ts';
import { printTable } from './table.ts';

/** CPU time of the whole process, so the compiler's and the collector's threads count too. */
async function timed<T>(work: () => T | Promise<T>): Promise<[result: T, seconds: number]> {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

async function cameraBesideOpenCv(): Promise<void> {
  const [views, detectSeconds] = await timed(() => realViews());
  const [ours, solveSeconds] = await timed(() => calibrateCamera(views, REAL_BOARD, { width: 640, height: 480 }));
  const theirs = await opencv<Record<string, number>>('stereo', dataPath(CHESSBOARD_SET));
  const row = (name: string, a: number, b: number): (string | number)[] => [name, a.toFixed(3), b.toFixed(3), a / b];
  printTable(
    `Camera calibration on ${ours.used.length} real pairs of 640x480`,
    ['', 'stereogate', 'OpenCV', 'ratio'],
    [
      row('stereo RMS, px', ours.rms, theirs.rms),
      row('baseline, squares', ours.baseline, theirs.baseline),
      row('reading and corners, CPU s', detectSeconds, theirs.detectSeconds),
      row('solving (we try three lens models), CPU s', solveSeconds, theirs.solveSeconds),
    ],
  );
  console.log(`\nMean row error after rectification: ${(await rectifiedRowError(ours.calibration)).toFixed(3)} px`);
}

async function handEyeBesidePark(): Promise<void> {
  const rows = [];
  for (const { name, robotMounted, load } of HAND_EYE_SETS) {
    const samples = await load();
    const result = calibrateHandEye(samples, { robotMounted, maxReach: DEFAULT_MAX_REACH });
    if ('cause' in result) throw new Error(`${name}: ${result.cause}`);
    const cameras = [result.camera, await solveByPark(samples, robotMounted)];
    const [ours, park] = cameras.map((camera) => 1000 * residualOf(samples, robotMounted, camera));
    rows.push([name, samples.length, ours, park, ours / park]);
  }
  printTable('Hand-eye residual on real robots', ['set', 'poses', 'stereogate, mm', 'OpenCV Park, mm', 'ratio'], rows);
}

async function handEyeInSimulator(): Promise<void> {
  const rows = [];
  for (const [mounting, truth] of Object.entries({ flange: FLANGE_FROM_CAMERA, fixed: BASE_FROM_FIXED_CAMERA })) {
    const nodes = { [HAND_EYE]: { ...GRID, robot_mounted: mounting === 'flange' } };
    const cell = await startCell({ source: { type: 'simulator', scene: 'board', mounting }, nodes });
    await collectPoses(cell);
    const { pose, error } = await cell.call(HAND_EYE, 'calibrate');
    await cell.stop();
    const { millimetres, degrees } = offBy(pose, truth);
    rows.push([mounting, millimetres, degrees, error]);
  }
  printTable(
    'Hand-eye in the reference simulator, eight views',
    ['mounting', 'off, mm', 'off, deg', 'error, px'],
    rows,
  );
}

async function selfCalibrationInSimulator(): Promise<void> {
  const pair = renderPair(binScene({ seed: 1 }), { rig: createRig({ tilt: toRadians(0.3) }) });
  const before = measureAlignment(pair, pair.camera);
  if (typeof before === 'string') throw new Error(`the bin scene is ${before}`);
  const { left, right } = createRectifier(pair.calibration, toRotation(before))(pair);
  const [after, seconds] = await timed(() =>
    measureAlignment({ left: toGrey(left), right: toGrey(right) }, pair.camera),
  );
  printTable(
    'Self-calibration of the reference simulator, tilted by 0.3 degrees',
    ['row error before, px', 'after, px', 'one measurement, CPU ms'],
    [[before.rowError, typeof after === 'string' ? after : after.rowError, 1000 * seconds]],
  );
}

async function selfCalibrationOnSequences(): Promise<void> {
  const rows = [];
  for (const name of SEQUENCES) {
    const [sound, knocked] = [await watchSequence(name, 0, 1), await watchSequence(name, 0.3, 5)];
    rows.push([name, sound.pairs, sound.medianRowError, sound.corrections, sound.warnings, knocked.leftOverDegrees]);
  }
  const header = [
    'sequence',
    'pairs',
    'median row error, px',
    'corrections',
    'warnings',
    'left of a 0.3 deg knock, deg',
  ];
  printTable('Self-calibration on well calibrated real sequences', header, rows);
}

export default async function benchCalibration(): Promise<void> {
  if (!lacks(data(CHESSBOARD_SET), pythonModule('cv2'))) await cameraBesideOpenCv();
  if (!lacks(data('hand-eye'), pythonModule('cv2'))) await handEyeBesidePark();
  await handEyeInSimulator();
  await selfCalibrationInSimulator();
  if (!lacks(...SEQUENCES.map(data))) await selfCalibrationOnSequences();
}
