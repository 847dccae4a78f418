import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { startCell } from './support/cell.ts';
import { execute, stereogate } from './support/cli.ts';
import { defaultCellConfig } from './support/default-cell.ts';
import { lacks, program } from './support/needs.ts';

let cell;
beforeAll(async () => {
  cell = await startCell(defaultCellConfig());
});

test('the default cell comes up with every interface and no problem', async () => {
  const { ready, stereogate: status } = await cell.rest('/api/v1/system');
  expect([ready, status.problems]).toEqual([true, []]);
  expect(status.interfaces.map(({ name }) => name)).toEqual([
    'eki',
    'gpio',
    'gri',
    'modbus',
    'opcua',
    'rest',
    'streams',
    'text',
  ]);
});

test.each(Object.keys(defaultCellConfig().jobs))('its job %s gives a pose about a metre away', async (id) => {
  const { poses } = JSON.parse((await stereogate('job', id, '--json', '--url', cell.url)).stdout);
  expect(Math.abs(poses[0].pose.position.z - 1)).toBeLessThan(0.15);
});

describe.skipIf(lacks(program('mbpoll')))('the tutorial', () => {
  test('plays a whole handshake with mbpoll', async () => {
    const script = /```sh\n(plc\(\).*?)```/s
      .exec(readFileSync('docs/tutorial.md', 'utf8'))[1]
      .replace('5020', cell.port('modbus'))
      .replace('sleep 1', 'until plc -r 103 | grep -q "1$"; do sleep 0.1; done');
    const { status, stdout } = await execute('bash', ['-ec', `${script}\nplc -r 100`]);
    const read = Object.fromEntries(
      [...stdout.matchAll(/\[(\d+)\]:\s+(\S+)/g)].map(([, at, value]) => [at, Number(value)]),
    );
    expect([status, read]).toMatchObject([0, { 103: 1, 120: 1, 100: 1 }]);
    expect(Math.abs(read[154] - 1000)).toBeLessThan(150);
  });
});
