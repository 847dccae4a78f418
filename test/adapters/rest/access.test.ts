import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { beforeAll, expect, test } from 'vitest';
import { startCell } from '../../support/cell.ts';

const TOKEN = 'correct-horse';
const bearer = { authorization: `Bearer ${TOKEN}` };
let cell;
beforeAll(async () => {
  const interfaces = {
    allow: ['127.0.0.1', '127.0.0.2'],
    rest: { port: 0, token_env: 'CELL_TOKEN', hosts: ['Vision.Example'] },
  };
  cell = await startCell({ interfaces }, { env: { CELL_TOKEN: TOKEN } });
});

async function statusOf(path, headers = {}, localAddress = '127.0.0.1') {
  const [response] = await once(
    request({ host: '127.0.0.1', port: cell.port('rest'), path, headers, localAddress, agent: false }).end(),
    'response',
  );
  response.resume();
  return response.statusCode;
}

test.each(['/api/v1/system', '/api/v2/images/left', '/api/%76%31/system', '/metrics'])(
  '%s needs the token',
  async (path) => {
    expect([await statusOf(path), await statusOf(path, { authorization: 'Bearer wrong' })]).toEqual([401, 401]);
    expect([await statusOf(path, bearer), await statusOf(path, { cookie: `a=b; stereogate_token=${TOKEN}` })]).toEqual([
      200, 200,
    ]);
  },
);

test('the health check needs none', async () => {
  expect(await statusOf('/healthz')).toBe(200);
});

test('the token is in no log, export or backup', async () => {
  for (const path of ['/exports/config', '/system/backup', '/logs/stereogate.log', '/wire_log']) {
    const response = await fetch(`${cell.url}/api/v2${path}`, { headers: bearer });
    expect([response.status, await response.text()]).toEqual([200, expect.not.stringContaining(TOKEN)]);
  }
  expect(cell.log).not.toContain(TOKEN);
});

test('a foreign web page cannot drive the gateway, even with the token in a cookie', async () => {
  const from = (headers) => statusOf('/api/v1/system', { cookie: `stereogate_token=${TOKEN}`, ...headers });
  expect(await from({ origin: 'http://other.example' })).toBe(403);
  expect(await from({ origin: 'null' })).toBe(403);
  expect(await from({ 'sec-fetch-site': 'cross-site' })).toBe(403);
  expect(await from({ host: 'other.example', origin: 'http://other.example' })).toBe(403);
  expect(await from({ host: 'vision.example:80', origin: 'http://vision.example:80' })).toBe(200);
});

test('an address outside the allow list is not served, and the wire log says so', async () => {
  await expect(statusOf('/healthz', {}, '127.0.0.3')).rejects.toThrow();
  const entries = await (await fetch(`${cell.url}/api/v2/wire_log`, { headers: bearer })).json();
  expect(entries[0]).toMatchObject({ client: '127.0.0.3', refused: 'not in interfaces.allow' });
});

test("half-sent requests from one address cost only that address's connections", async () => {
  const open = async (localAddress) => {
    const socket = connect({ host: '127.0.0.1', port: cell.port('rest'), localAddress }).on('error', () => {});
    await once(socket, 'connect');
    socket.write('GET /healthz HTTP/1.1\r\n');
    return socket;
  };
  const patient = await open('127.0.0.1');
  const flood = [];
  for (let n = 0; n < 300; n++) flood.push((await open('127.0.0.2')).resume());
  await expect.poll(() => flood.filter((socket) => socket.destroyed).length).toBeGreaterThan(40);
  patient.write('Host: localhost\r\n\r\n');
  expect(String(await once(patient, 'data'))).toMatch(/^HTTP\/1.1 200/);
  for (const socket of [patient, ...flood]) socket.destroy();
});

test('with its token missing, REST stays closed and says why', async () => {
  const closed = await startCell({ interfaces: { rest: { port: 0, token_env: 'NOT_SET_ANYWHERE' } } });
  expect(closed.banner.interfaces.find(({ name }) => name === 'rest')).toMatchObject({
    state: 'failed',
    endpoints: [],
    fault: expect.stringContaining('NOT_SET_ANYWHERE holds no token'),
  });
});
