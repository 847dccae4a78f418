import { mountImu } from '../../src/dynamics/inertial/fusion.ts';
import { OfflineEstimator, type StampedPose, type Trajectory } from '../../src/dynamics/offline.ts';
import type { StereoCalibration } from '../../src/geometry/camera.ts';
import { conjugate, rotate } from '../../src/geometry/rotation.ts';
import { compose, invert, type Transform } from '../../src/geometry/transform.ts';
import { toGrey } from '../../src/imaging/image.ts';
import { readFrame } from '../../src/sources/recording/open.ts';
import type { RecordedFrame, Recording } from '../../src/sources/recording/recording.ts';
import { planRectification } from '../../src/stereo/rectification.ts';
import { createRectifier } from '../../src/stereo/rectifier.ts';

export type CalibratedRecording = Recording & { readonly calibration: StereoCalibration };

export interface EstimateOptions {
  readonly imu: boolean;
  readonly slam?: boolean;
  readonly onImage?: (done: number) => void;
}

/** A projector's pattern moves with the camera, so lit images show no motion. */
export const usableFrames = ({ frames }: Recording): RecordedFrame[] => frames.filter(({ lit }) => !lit);

export const truthOf = (recording: Recording): StampedPose[] =>
  (recording.groundTruth?.() ?? []).map(({ time, worldFromLeft }) => ({ time, pose: worldFromLeft }));

/** The trajectory of the left camera as it is built, not as it is rectified, since that is what a truth describes. */
export async function estimateTrajectory(
  recording: CalibratedRecording,
  options: EstimateOptions,
): Promise<Trajectory> {
  const { calibration, imu } = recording;
  const frames = usableFrames(recording);

  const { camera, rectifiedFromLeft } = planRectification(calibration);
  const rectify = createRectifier(calibration);
  const estimator = new OfflineEstimator(camera, {
    imu: options.imu && imu ? { ...mountImu(imu.info, rectifiedFromLeft), samples: imu.samples } : undefined,
    slam: options.slam,
  });
  // The next pair is decoded in other threads while this one is tracked.
  let next = readFrame(frames[0], recording.size);
  for (const [n, { time }] of frames.entries()) {
    const { left, right } = await next;
    if (n + 1 < frames.length) next = readFrame(frames[n + 1], recording.size);
    estimator.add({ time, ...rectify({ left: toGrey(left), right: toGrey(right) }) });
    options.onImage?.(n + 1);
  }
  const trajectory = estimator.finish();
  const turn: Transform = { rotation: rectifiedFromLeft, translation: [0, 0, 0] };
  return {
    ...trajectory,
    poses: trajectory.poses.map((entry) => ({ ...entry, pose: compose(invert(turn), entry.pose, turn) })),
    gravity: trajectory.gravity && rotate(conjugate(rectifiedFromLeft), trajectory.gravity),
  };
}
