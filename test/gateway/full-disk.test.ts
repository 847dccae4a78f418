import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startCell } from '../support/cell.ts';
import { lacks, mountNamespaces } from '../support/needs.ts';
import { DEPTH_JOB } from '../support/plc-cell.ts';
import { scratch } from '../support/scratch.ts';

const PARAMETERS = '/pipelines/0/nodes/rc_stereomatching/parameters';
const region = (id) => ({ region_of_interest_2d: { id, offset_x: 0, offset_y: 0, width: 10, height: 10 } });

/** A cell whose state_dir is a disk of one megabyte that only it has mounted, and that folder as seen from here. */
async function cellOnSmallDisk() {
  const folder = scratch();
  const state = join(folder, 'state');
  const mount = 'mkdir "$0" && mount -t tmpfs -o size=1m tmpfs "$0" && exec "$@"';
  const prefix = ['unshare', '--mount', '--propagation=private', 'sh', '-c', mount, state];
  const cell = await startCell({ jobs: { 1: DEPTH_JOB } }, { folder, prefix });
  return { cell, state: `/proc/${cell.process.pid}/root${state}` };
}

describe.skipIf(lacks(mountNamespaces))('a full disk', () => {
  test('refuses every save and keeps what was saved, while jobs go on; with room, saving works again', async () => {
    const { cell, state } = await cellOnSmallDisk();
    await cell.rest(`${PARAMETERS}?seg=20`, 'PUT');
    await cell.call('rc_roi_db', 'set_region_of_interest_2d', region('old'));
    const before = await cell.rest('/system/backup');
    expect(() => writeFileSync(join(state, 'Ballast'), Buffer.alloc(2 << 20))).toThrow('ENOSPC');

    const full = /503 .*nothing was saved: the disk is full/;
    await expect(cell.rest(`${PARAMETERS}?seg=30`, 'PUT')).rejects.toThrow(full);
    await expect(cell.rest('/jobs/2', 'PUT', DEPTH_JOB)).rejects.toThrow(full);
    await expect(cell.rest('/system/backup', 'POST', { ...before, nodes: {} })).rejects.toThrow(full);
    expect((await cell.call('rc_roi_db', 'set_region_of_interest_2d', region('new'))).return_code.value).toBe(-7);
    expect((await cell.job(1)).poses).toHaveLength(1);

    const { state: files, nodes, jobs } = await cell.rest('/system/backup');
    expect(before).toMatchObject({ state: files, nodes, jobs });
    expect(Object.keys(files)).toEqual(['parameters.json', 'regions-2d.json']);
    expect(readdirSync(state).filter((name) => name.endsWith('.partial'))).toEqual([]);

    rmSync(join(state, 'Ballast'));
    await cell.rest('/jobs/2', 'PUT', DEPTH_JOB);
    expect(existsSync(join(state, 'jobs.json'))).toBe(true);
  });
});
