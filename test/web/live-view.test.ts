// The gateway's side of the GUI, through a plain WebSocket and HTTP client.
import { on, once } from 'node:events';
import fc from 'fast-check';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type ClientOptions, WebSocket } from 'ws';
import { parseRequest } from '../../adapters/rest/live/messages.ts';
import { InputError } from '../../src/errors.ts';
import { splitMessage } from '../../web/src/api/picture.ts';
import { type RunningCell, startCell } from '../support/cell.ts';
import { EkiClient } from '../support/eki.ts';

const MEASURE = {
  node: 'rc_measure',
  service: 'measure_depth',
  args: { pose_frame: 'camera' },
  selected_return: 'overall.mean_z',
};
let cell: RunningCell;

async function connect(options: ClientOptions = {}, to = cell) {
  const socket = new WebSocket(`${to.url.replace('http', 'ws')}/api/v2/live`, options);
  socket.binaryType = 'arraybuffer';
  const messages = on(socket, 'message');
  const closed = new Promise<[number, string]>((resolve) =>
    socket.on('close', (code, why) => resolve([code, `${why}`])),
  );
  await once(socket, 'open');
  onTestFinished(async () => {
    socket.close();
    await closed;
  });
  async function ask(request: object) {
    socket.send(JSON.stringify({ id: 1, ...request }));
    return splitMessage((await messages.next()).value[0]);
  }
  return { socket, ask, closed };
}

const depthRate = async () => Number((await cell.status('rc_stereomatching')).fps);

beforeAll(async () => {
  cell = await startCell({ jobs: { 1: MEASURE }, interfaces: { eki: { port: 0 } } });
});

describe('the live view', () => {
  it('answers each request with one newer picture', async () => {
    const { ask } = await connect();
    const first = await ask({ view: 'pair' });
    expect(first.header.image).toMatchObject({ width: 320, height: 240, camera: { baseline: 0.065 } });
    for (const side of ['left', 'right']) expect([...new Uint8Array(first.parts[side], 0, 2)]).toEqual([0xff, 0xd8]);
    const second = await ask({ id: 2, view: 'left', after: first.header.sequence });
    expect(second.header.id).toBe(2);
    expect(second.header.sequence).toBeGreaterThan(first.header.sequence);
  });

  it('stops matching for a viewer that stops asking, though it stays connected', async () => {
    const { ask } = await connect();
    for (let count = 0, after = 0; count < 3; count++) after = (await ask({ view: 'depth', after })).header.sequence;
    expect(await depthRate()).toBeGreaterThan(0);
    await expect.poll(depthRate).toBe(0);
  });

  it('lets a new request replace one that waits', async () => {
    const { socket, ask } = await connect();
    socket.send(JSON.stringify({ id: 1, view: 'job' }));
    expect((await ask({ id: 2, view: 'left' })).header.id).toBe(2);
  });

  it("shows a robot's depth images while it works, and asks for none of its own", async () => {
    const [{ ask }, eki] = [await connect(), await EkiClient.connect(cell.port('eki'))];
    await eki.job(1);
    const [job, depth] = [(await ask({ view: 'job' })).header, (await ask({ view: 'depth' })).header];
    expect(job.job).toMatchObject({ id: 1, origin: expect.stringMatching(/^eki/), poses: [{ is_point: true }] });
    expect(depth).toMatchObject({ yielding: true, image: { timestamp: job.image.timestamp } });
    const next = ask({ view: 'depth', after: depth.sequence });
    await eki.job(1);
    expect((await next).header.image.timestamp).toBe(
      (await ask({ view: 'job', after: job.sequence })).header.image.timestamp,
    );
    eki.close();
  });

  it.each([
    ['no JSON', '{', 1008, /must be JSON/],
    ['an unknown view', '{"id": 1, "view": "dépth"}', 1008, /^view: /],
    ['too long a message', ' '.repeat(2000), 1009, /^$/],
  ])('closes on %s, and says why', async (_, message, code, reason) => {
    const { socket, closed } = await connect();
    socket.send(message);
    expect(await closed).toEqual([code, expect.stringMatching(reason)]);
  });

  it('closes on a flood of requests', async () => {
    const { socket, closed } = await connect();
    for (let id = 0; id < 500; id++) socket.send(JSON.stringify({ id, view: 'job', after: 1e9 }));
    expect(await closed).toEqual([1008, 'over 100 requests a second']);
  });

  it('turns the ninth viewer away, and keeps serving the others', async () => {
    const viewers = [];
    for (let count = 0; count < 9; count++) viewers.push(await connect());
    expect(await viewers[8].closed).toEqual([1013, expect.stringContaining('8 live views are open')]);
    expect((await viewers[0].ask({ view: 'left' })).parts.left).toBeDefined();
  });

  it('is closed to other web pages, and to those without the token', async () => {
    await expect(connect({ origin: 'http://elsewhere.example' })).rejects.toThrow('403');
    const locked = await startCell(
      { interfaces: { rest: { port: 0, token_env: 'TOKEN' } } },
      { env: { TOKEN: 'secret' } },
    );
    await expect(connect({}, locked)).rejects.toThrow('401');
    const { ask } = await connect({ headers: { cookie: 'stereogate_token=secret' } }, locked);
    expect((await ask({ view: 'left' })).parts.left).toBeDefined();
    expect(await locked.stop()).toBe(0);
  });

  it('fuzz: a request is understood, or refused as bad input', () => {
    const near = fc.record({
      id: fc.jsonValue(),
      view: fc.constantFrom('left', 'depth', 7),
      width: fc.oneof(fc.integer(), fc.jsonValue()),
    });
    fc.assert(
      fc.property(
        fc.oneof(
          fc.string(),
          fc.json(),
          near.map((each) => JSON.stringify(each)),
        ),
        (text) => {
          let width = 64;
          try {
            width = parseRequest(text).width;
          } catch (error) {
            expect(error).toBeInstanceOf(InputError);
          }
          expect(width >= 64 && width <= 1280).toBe(true);
        },
      ),
    );
  });
});

describe("the GUI's files and routes", () => {
  it('come compressed, under a policy that allows no other host and no inline code', async () => {
    const index = await fetch(cell.url);
    expect(index.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(index.headers.get('cache-control')).toBe('no-cache');
    const script = await fetch(cell.url + /src="(.+?\.js)"/.exec(await index.text())[1], {
      headers: { 'accept-encoding': 'gzip' },
    });
    expect(script.headers.get('content-encoding')).toBe('gzip');
    expect(script.headers.get('cache-control')).toContain('immutable');
  });

  it('compress the declarations for a client that can read that, and for no other', async () => {
    const read = (encoding: string) =>
      fetch(`${cell.url}/api/v2/declarations`, { headers: { 'accept-encoding': encoding } });
    const [packed, plain] = [await read('gzip, deflate'), await read('identity')];
    expect([packed, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null]);
    expect(await packed.json()).toEqual(await plain.json());
  });

  it('serve the manual, and nothing beside it', async () => {
    expect(await cell.rest('/manual')).toContainEqual({ file: 'gui.md', title: 'The Web GUI' });
    expect((await cell.fetch(`/manual/${encodeURIComponent('../README.md')}`)).status).toBe(404);
  });

  it("convert between poses and a robot's notation, and refuse what is no pose", async () => {
    const { poses } = await cell.rest('/pose_formats/kuka/decode', 'POST', { values: [[100, 200, 300, 90, 0, 0]] });
    expect(poses[0].position.y).toBeCloseTo(0.2, 9);
    expect(poses[0].orientation.z).toBeCloseTo(Math.SQRT1_2, 9);
    const [[x, , , , , rz]] = (await cell.rest('/pose_formats/ur/encode', 'POST', { poses })).values;
    expect([x, rz]).toEqual([expect.closeTo(0.1, 9), expect.closeTo(Math.PI / 2, 9)]);
    await expect(
      cell.rest('/pose_formats/quaternion/decode', 'POST', { values: [[1, 2, 3, 0, 0, 0, 0]] }),
    ).rejects.toThrow(/400.*length 0/);
    await expect(cell.rest('/pose_formats/kuka/decode', 'POST', { values: [[1, 2, 3, 0, 0, 0, 1]] })).rejects.toThrow(
      /400.*6 numbers/,
    );
  });
});
