import { packagePath } from '../../../src/files/package.ts';
import { execute } from '../../support/cli.ts';
import { PYTHON } from '../../support/needs.ts';

/** Calls a function of opencv_peer.py. */
export async function opencv<Result>(name: string, ...args: (string | number)[]): Promise<Result> {
  const script = packagePath('test/calibration/support/opencv_peer.py');
  const { status, stdout, stderr } = await execute(PYTHON, [script, name, ...args.map(String)]);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
