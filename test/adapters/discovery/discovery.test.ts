import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, encode } from 'dns-packet';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { hostName } from '../../../adapters/discovery/records.ts';
import { stopCells } from '../../support/cell.ts';
import { CLI } from '../../support/cli.ts';
import { Namespace } from '../../support/namespace.ts';
import { lacks, networkNamespaces, PYTHON, program } from '../../support/needs.ts';
import { scratch } from '../../support/scratch.ts';

const [CELL, LAPTOP, STRANGER] = ['192.0.2.1', '192.0.2.2', '192.0.2.200'];
const EVERYBODY = '255.255.255.255';
/** As rcdiscover sends it. */
const DISCOVER = '421100020000abcd';

test.each([
  ['cell-1', 'cell-1.local'],
  ['Line 4 / Süd_2', 'line-4-s-d-2.local'],
  [' (a) ', 'a.local'],
  ['工位', 'stereogate.local'],
])('the cell "%s" is %s', (name, host) => {
  expect(hostName(name)).toBe(host);
});

describe.skipIf(lacks(networkNamespaces, program('arv-tool-0.8')))('on a cable between two private networks', () => {
  let box: Namespace;
  let laptop: Namespace;
  beforeAll(async () => {
    [box, laptop] = await Promise.all([Namespace.create(), Namespace.create()]);
    await box.connect(laptop, `${CELL}/24`, `${LAPTOP}/24`);
    await laptop.run('ip', 'addr', 'add', `${STRANGER}/24`, 'dev', 'cable');
  });
  afterEach(stopCells);
  afterAll(() => {
    for (const each of [box, laptop]) each.remove();
  });

  const config = (interfaces, bind = CELL) => ({
    name: 'Cell 1',
    source: { type: 'simulator', width: 160 },
    interfaces: { bind, allow: ['192.0.2.0/25'], ...interfaces },
  });
  async function send(address, port, hex, from = LAPTOP) {
    const lines = await laptop.run(PYTHON, join(import.meta.dirname, 'peer.py'), address, String(port), hex, from);
    return lines
      .split('\n')
      .filter(Boolean)
      .map((line) => Buffer.from(line, 'hex'));
  }
  const discover = async () => JSON.parse(await laptop.run(process.execPath, CLI, 'discover', '--json')).devices;
  const wireLog = async (cell) => JSON.stringify(await laptop.rest(cell, '/wire_log'));
  const macOf = async (cell) => (await laptop.rest(cell, '/system')).mac.replaceAll(':', '');
  async function lookUp(name, type) {
    const [reply] = await send('224.0.0.251', 5353, encode({ id: 7, questions: [{ name, type }] }).toString('hex'));
    return reply && decode(reply);
  }

  test('a cell that does not stream is found, by allowed addresses only, and keeps its address', async () => {
    expect(await discover()).toEqual([]);
    const cell = await box.startCell(config({ discovery: { mdns: false } }));
    const { mac, serial } = await laptop.rest(cell, '/system');
    await expect
      .poll(discover)
      .toMatchObject([{ address: CELL, netmask: '255.255.255.0', name: 'Cell 1', mac, serial }]);
    expect(await laptop.run(process.execPath, CLI, 'discover')).toMatch(
      /^ADDRESS +NAME.*\n192\.0\.2\.1 +Cell 1 +stereogate/,
    );
    await expect.poll(() => laptop.run('arv-tool-0.8')).toMatch(/stereogate.*\(192\.0\.2\.1\)/);

    expect(await send(EVERYBODY, 3956, DISCOVER, STRANGER)).toEqual([]);
    await send(EVERYBODY, 3956, `4200000400380001${`0000${await macOf(cell)}`.padEnd(112, '0')}`);
    await expect.poll(() => wireLog(cell)).toContain('addresses belong to the operating system');
    expect(await wireLog(cell)).toContain('not in interfaces.allow');
    expect(await lookUp('cell-1.local', 'A')).toBeUndefined();
  });

  test('a streaming cell answers each broadcast once, and mDNS names it and its services', async () => {
    const cell = await box.startCell(config({ discovery: {}, gige: {}, opcua: { port: 4840 } }, '0.0.0.0'));
    for (const address of [EVERYBODY, '192.0.2.255'])
      await expect
        .poll(async () => (await send(address, 3956, DISCOVER)).map((ack) => [ack.toString('hex', 0, 8), ack.length]))
        .toEqual([['0000000300f8abcd', 256]]);
    await expect.poll(() => lookUp('CELL-1.local', 'A')).toMatchObject({ id: 7, answers: [{ data: CELL }] });
    for (const [type, port] of [
      ['_http', cell.port('rest')],
      ['_opcua-tcp', 4840],
    ])
      await expect
        .poll(() => lookUp(`${type}._tcp.local`, 'PTR'))
        .toMatchObject({
          answers: [{ data: `cell-1.${type}._tcp.local` }],
          additionals: [{ data: CELL }, { data: { target: 'cell-1.local', port } }, { type: 'TXT' }],
        });
  });

  test('a second cell of the same name reports the clash, and leaves the name alone', async () => {
    await box.startCell(config({ discovery: {} }));
    await expect.poll(() => lookUp('cell-1.local', 'A')).toBeDefined();
    const second = await laptop.startCell(config({ discovery: {} }, LAPTOP));
    await expect.poll(() => second.log).toContain(`cell-1.local belongs to ${CELL}`);
    await expect.poll(() => lookUp('cell-1.local', 'A')).toMatchObject({ answers: [{ data: CELL }] });
  });

  describe("rcdiscover's reset", () => {
    const QUALITY = '/pipelines/0/nodes/rc_stereomatching/parameters/quality';
    async function tryReset(discovery, uptime, code = 'aa') {
      const preload = join(scratch(), 'uptime.cjs');
      writeFileSync(preload, `process.uptime = () => ${uptime};`);
      const cell = await box.startCell(config({ discovery }), { env: { NODE_OPTIONS: `--require ${preload}` } });
      await laptop.rest(cell, QUALITY, 'PUT', { value: 'Low' });
      const packet = `ffffffffffff${(await macOf(cell)).repeat(16)}eeeeee${code}`;
      for (const address of [EVERYBODY, '192.0.2.255']) await send(address, 9, packet);
      return { cell, quality: async () => (await laptop.rest(cell, QUALITY)).value };
    }

    test('returns to the config file, and keeps one backup', async () => {
      const { cell, quality } = await tryReset({ reset: true }, 119);
      await expect.poll(quality).toBe('High');
      const folder = join(cell.folder, 'state', 'before-reset');
      const backups = readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
      expect(backups).toMatchObject([{ nodes: { rc_stereomatching: { quality: 'Low' } } }]);
      await laptop.rest(cell, '/system/backup', 'POST', backups[0]);
      expect(await quality()).toBe('Low');
    });

    test.each([
      ['after two minutes', 121, 'aa', 'only for 120 s after the start'],
      ['for the network', 1, 'bb', 'addresses belong to the operating system'],
    ])('is refused %s', async (_, uptime, code, reason) => {
      const { cell, quality } = await tryReset({ reset: true }, uptime, code);
      await expect.poll(() => wireLog(cell)).toContain(reason);
      expect(await quality()).toBe('Low');
    });

    test('is off unless the config asks for it', async () => {
      expect(await (await tryReset({}, 1)).quality()).toBe('Low');
    });
  });
});
