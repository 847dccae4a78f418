import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../src/files/package.ts';
import { scratch } from '../../test/support/scratch.ts';
import { printTable } from '../table.ts';

const RUNS = process.env.FUZZ_RUNS ?? '100000';
const HEAP_MB = 512;
const MINUTES_PER_TEST = 20;

interface Report {
  testResults: { name: string; assertionResults: { title: string; status: string; duration?: number }[] }[];
}

/** The tests whose names start with `fuzz:`, with many more inputs than in CI, under a cap on memory and time. */
export default async function fuzz(): Promise<void> {
  const files = readdirSync(packagePath('test'), { recursive: true, encoding: 'utf8' })
    .map((name) => join('test', name))
    .filter((name) => name.endsWith('.test.ts') && /['`"]fuzz:/.test(readFileSync(packagePath(name), 'utf8')));
  const output = join(scratch(), 'report.json');
  const limitMs = MINUTES_PER_TEST * 60_000;
  const args = [
    'run',
    ...files,
    '-t',
    'fuzz:',
    `--testTimeout=${limitMs}`,
    '--reporter=json',
    '--reporter=dot',
    `--outputFile.json=${output}`,
  ];
  const { status } = spawnSync(packagePath('node_modules/.bin/vitest'), args, {
    cwd: packagePath(),
    env: { ...process.env, FUZZ_RUNS: RUNS, NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}` },
    stdio: ['ignore', process.stderr, process.stderr],
    // A loop that never yields escapes the limit per test.
    timeout: 3 * limitMs,
  });
  const { testResults }: Report = JSON.parse(readFileSync(output, 'utf8'));
  const rows = testResults.flatMap(({ name, assertionResults }) =>
    assertionResults
      .filter(({ title }) => title.startsWith('fuzz:'))
      .map(({ title, status: outcome, duration = 0 }) => [
        name.replace(/^.*\/test\//, ''),
        title,
        outcome,
        duration / 1000,
      ]),
  );
  printTable(
    `${RUNS} inputs per property, heap capped at ${HEAP_MB} MB`,
    ['File', 'Property', 'Outcome', 'Seconds'],
    rows,
  );
  assert.equal(status, 0);
}
