import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, Page } from 'playwright-core';
import { quantile } from '../src/geometry/statistics.ts';
import { CHROMIUM, launchBrowser, openTab } from '../test/support/browser.ts';
import { type RunningCell, startCell } from '../test/support/cell.ts';
import { lacks } from '../test/support/needs.ts';
import { openPlainTab, type PlainTab } from './gui/plain-tab.ts';
import { printTable } from './table.ts';

const RATE_SECONDS = 5;
const ROUNDS = 3;
const JOBS_PER_ROUND = 4;
/** The live view yields for 1 s after a job from its own computer, so by then it runs at its full rate again. */
const IDLE_MS = 1300;
const PICK = {
  node: 'rc_itempick',
  service: 'compute_grasps',
  args: { pose_frame: 'camera', suction_surface_length: 0.02, suction_surface_width: 0.02 },
  selected_return: 'grasps',
};

async function openPage(browser: Browser, cell: RunningCell, path: string): Promise<Page> {
  const { page } = await openTab(browser, `${cell.url}/#/${path}`);
  await page.locator('canvas').first().waitFor();
  return page;
}

async function pageWeight(browser: Browser, cell: RunningCell): Promise<void> {
  const page = await openPage(browser, cell, 'overview');
  const kilobytes = async (): Promise<number> =>
    Number(await page.evaluate('performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)')) /
    1000;
  const first = await kilobytes();
  await page.goto(`${cell.url}/#/depth`);
  await page.getByRole('radio', { name: '3D' }).click();
  await page.getByLabel('Point cloud').waitFor();
  const rows = [
    ['The first page, with its REST replies and without images', first],
    ['The same after a 3D view was opened', await kilobytes()],
  ];
  printTable('Transferred to an empty cache', ['What', 'kB'], rows);
  await page.close();
}

async function depthRate(tab: PlainTab, cell: RunningCell): Promise<void> {
  const measure = (): Promise<unknown> => cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera' });
  await measure();
  let calls = 0;
  const start = performance.now();
  for (; performance.now() - start < 1000 * RATE_SECONDS; calls++) await measure();
  const alone = (1000 * calls) / (performance.now() - start);

  await tab.show(`${cell.url}/#/depth`);
  await sleep(2 * IDLE_MS);
  const shown = Number(
    await tab.evaluate(`new Promise((resolve) => {
      const [canvas, start] = [CanvasRenderingContext2D.prototype, performance.now()];
      const draw = canvas.putImageData;
      let drawn = 0;
      canvas.putImageData = function (...args) { drawn++; draw.apply(this, args); };
      setTimeout(() => resolve((1000 * drawn) / (performance.now() - start)), ${1000 * RATE_SECONDS});
    })`),
  );
  await tab.show();
  printTable(
    'Depth of the reference simulator at High quality; gateway and browser share this computer',
    ['Consumer', 'Hz', 'Times the REST client'],
    [
      ['A REST client that measures without pause', alone, 1],
      ['Drawn on the Depth page', shown, shown / alone],
    ],
  );
}

async function timeJob(cell: RunningCell): Promise<number> {
  const start = performance.now();
  const { error, return_code } = await cell.job(1);
  if (error !== 0) throw new Error(`the pick job failed: ${return_code.message}`);
  return performance.now() - start;
}

/** The cases take turns, so that a drift of the computer's speed hits all alike. */
async function jobTimes(tab: PlainTab, cell: RunningCell): Promise<void> {
  const cases = [undefined, 'overview', 'depth', 'detection'].map((path) => ({
    path,
    first: [] as number[],
    later: [] as number[],
  }));
  await timeJob(cell);
  for (let round = 0; round < ROUNDS; round++) {
    for (const { path, first, later } of cases) {
      await tab.show(path && `${cell.url}/#/${path}`);
      await sleep(IDLE_MS);
      first.push(await timeJob(cell));
      for (let count = 0; count < JOBS_PER_ROUND; count++) later.push(await timeJob(cell));
      await tab.show();
    }
  }
  const compare = (times: number[], alone: number[]): number[] => [
    quantile(times, 0.5),
    quantile(times, 0.5) / quantile(alone, 0.5),
  ];
  printTable(
    `A pick job with a tab open on this computer: medians of ${ROUNDS * JOBS_PER_ROUND} jobs in a row, and of ${ROUNDS} first jobs after a pause`,
    ['Open page', 'In a row, ms', 'Times no tab', 'First, ms', 'Times no tab'],
    cases.map(({ path = 'none', first, later }) => [
      path,
      ...compare(later, cases[0].later),
      ...compare(first, cases[0].first),
    ]),
  );
}

export default async function gui(): Promise<void> {
  if (lacks(CHROMIUM)) return;
  const cell = await startCell({ source: { type: 'simulator' }, jobs: { 1: PICK } });
  const browser = await launchBrowser();
  await pageWeight(browser, cell).finally(() => browser.close());
  const tab = await openPlainTab();
  try {
    await depthRate(tab, cell);
    await jobTimes(tab, cell);
  } finally {
    await tab.close();
  }
}
