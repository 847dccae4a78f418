/** One of the rc_visard's data streams. */
export type Stream = { readonly name: string; readonly description: string } & (
  | { readonly protobuf: 'Imu' }
  | { readonly protobuf: 'Frame' | 'Dynamics'; readonly output: 'best' | 'ins'; readonly pace: 'images' | 'realtime' }
);

const BEST = 'corrected by SLAM while it runs';
const INS = 'never corrected by SLAM';
const AT_IMAGES = 'The camera in the world at the time of each image';
const AT_IMU_RATE = "The camera in the world at the IMU's rate";
const DYNAMICS = "The IMU's pose, velocity, turn rate and acceleration at its rate";

export const STREAMS: readonly Stream[] = [
  { name: 'dynamics', protobuf: 'Dynamics', output: 'best', pace: 'realtime', description: `${DYNAMICS}, ${BEST}` },
  { name: 'dynamics_ins', protobuf: 'Dynamics', output: 'ins', pace: 'realtime', description: `${DYNAMICS}, ${INS}` },
  { name: 'imu', protobuf: 'Imu', description: "The IMU's own readings, with bias and gravity" },
  { name: 'pose', protobuf: 'Frame', output: 'best', pace: 'images', description: `${AT_IMAGES}, ${BEST}` },
  { name: 'pose_ins', protobuf: 'Frame', output: 'ins', pace: 'images', description: `${AT_IMAGES}, ${INS}` },
  { name: 'pose_rt', protobuf: 'Frame', output: 'best', pace: 'realtime', description: `${AT_IMU_RATE}, ${BEST}` },
  { name: 'pose_rt_ins', protobuf: 'Frame', output: 'ins', pace: 'realtime', description: `${AT_IMU_RATE}, ${INS}` },
];
