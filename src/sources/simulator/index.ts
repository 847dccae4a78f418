// The simulator as a library for tests and benchmarks: pure, synchronous and seeded.
export { exactImu, imuSamples, SIMULATED_IMU } from './imu.ts';
export { at, downward, lookAt } from './poses.ts';
export { expose, renderLight, renderPair, renderTruth, type SimulatedPair, type Truth } from './render/stereo.ts';
export { createRig, REFERENCE_SENSOR, type Rig } from './rig.ts';
export * from './scene.ts';
export { BIN, binScene } from './scenes/bin.ts';
export { type BoardPattern, board, boardScene, chessboard } from './scenes/board.ts';
export { aprilTag, qrCode, TAG_SIZE } from './scenes/codes.ts';
export { CARTON_SIZES, palletScene } from './scenes/pallet.ts';
export { LOOP_LENGTH, LOOP_SECONDS } from './scenes/paths.ts';
export { roomScene } from './scenes/room.ts';
export { tagsScene } from './scenes/tags.ts';
