import { flyWithNoisyOdometry, REAL_FLIGHT, realFlight } from '../test/dynamics/flights.ts';
import { data, lacks } from '../test/support/needs.ts';
import { benchRecorded } from './dynamics/recorded.ts';
import { benchRendered } from './dynamics/rendered.ts';
import { benchStreaming } from './dynamics/streaming.ts';
import { printTable } from './table.ts';

function benchInertial(): void {
  if (lacks(data(REAL_FLIGHT))) return;
  const { velocity, tilt } = flyWithNoisyOdometry(realFlight());
  printTable(
    `The real IMU of ${REAL_FLIGHT}, with noisy odometry at 10 Hz and 80 ms late`,
    ['RMS velocity error, m/s', 'RMS tilt error, °'],
    [[velocity, tilt]],
  );
}

export default async function benchDynamics(): Promise<void> {
  // First, while this process is small and its collector cannot disturb the arrival times.
  await benchStreaming();
  await benchRecorded();
  benchInertial();
  benchRendered();
}
