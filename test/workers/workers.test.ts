import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { SILENT } from '../../src/logger.ts';
import { Workers } from '../../src/workers/workers.ts';
import { scratch } from '../support/scratch.ts';

const path = join(scratch(), 'tasks.mjs');
writeFileSync(
  path,
  `export const double = (x) => 2 * x;
   export const crash = () => process.exit(1);
   export const hang = () => { for (;;); };`,
);
const workers = new Workers(SILENT);
const tasks = (limit) => workers.lane('test').module(pathToFileURL(path).href, limit);
afterAll(() => workers.close());

test('a crashed worker fails its task with a code, and the task behind it runs on a new one', async () => {
  const [crashed, next] = [tasks().crash(), tasks().double(21)];
  await expect(crashed).rejects.toMatchObject({ code: -2 });
  expect(await next).toBe(42);
});

test('a hung worker is replaced', async () => {
  await expect(tasks(0.2).hang()).rejects.toMatchObject({ code: -3 });
  expect(await tasks().double(2)).toBe(4);
});
