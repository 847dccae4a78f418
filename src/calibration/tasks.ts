// What the calibration nodes run in their worker lane.
export { detectBoardPair } from './board/detect.ts';
export { measureBoard } from './board/locate.ts';
export { calibrateCamera } from './camera/calibrate.ts';
export { assessCoverage } from './camera/coverage.ts';
export { calibrateFromViews } from './hand-eye/from-views.ts';
export { measureAlignment } from './self/alignment.ts';
