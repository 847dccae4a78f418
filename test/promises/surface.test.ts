import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { missingFrom } from '../../scripts/surface.ts';
import { execute } from '../support/cli.ts';

test('nothing released is removed or changed, and the snapshot, schema and reference pages are up to date', async () => {
  expect(await execute(process.execPath, ['dist/scripts/generate.js', '--check'])).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
});

test('a moved register or a lost service counts as a break, and an addition does not', () => {
  const released = JSON.parse(readFileSync('test/promises/surface.json', 'utf8'));
  const { 'service rc_measure measure_depth': _, ...rest } = released;
  const modbus = released.modbus.map((row) => row.replace('Result.X,150', 'Result.X,170'));
  expect(missingFrom({ ...rest, modbus, routes: [...released.routes, 'GET /v2/new'] }, released)).toEqual([
    'modbus: Result.X,150,float32,read',
    'service rc_measure measure_depth',
  ]);
});
