import { beforeAll, expect, test } from 'vitest';
import { startCell } from '../../support/cell.ts';

const MATCHING = '/api/v1/nodes/rc_stereomatching';
let cell;
beforeAll(async () => {
  cell = await startCell();
});

const put = (path, body, type = 'application/json') =>
  fetch(cell.url + path, { method: 'PUT', body, headers: { 'content-type': type } });

test('the camera is listed under both names in v1, and under the current one in v2', async () => {
  const names = async (path) => (await cell.rest(path)).map(({ name }) => name);
  expect(await names('/api/v1/nodes')).toEqual(expect.arrayContaining(['rc_camera', 'rc_stereocamera', 'rc_measure']));
  expect(await names('/pipelines/0/nodes')).not.toContain('rc_stereocamera');
});

test('floats are written with a fraction and integers without, as the ROS 2 client demands', async () => {
  const text = async (path) => (await cell.fetch(path)).text();
  expect(await text(`${MATCHING}/parameters/maxdepth`)).toContain(
    '"value":100.0,"default":100.0,"min":0.1,"max":100.0',
  );
  expect(await text(`${MATCHING}/parameters/fill`)).toContain('"value":3,"default":3,"min":0,"max":4');
  const failed = await (await put('/api/v1/nodes/rc_measure/services/measure_depth', '{}')).text();
  expect(failed).toContain('"mean_z":{"x":0.0,"y":0.0,"z":0.0}');
  expect(failed).toContain('"timestamp":{"sec":0,"nsec":0}');
});

test('a choice ends its description with the menu, and accepts older spellings and any case', async () => {
  expect((await cell.rest(`${MATCHING}/parameters/quality`)).description).toMatch(/\[Low, Medium, High, Full\]$/);
  expect((await cell.set('rc_stereomatching', { quality: 'M' }))[0].value).toBe('Medium');
  expect((await cell.rest(`${MATCHING}/parameters?quality=high`, 'PUT'))[0].value).toBe('High');
});

test('a PUT of several parameters is all or nothing, and names the range', async () => {
  const response = await put(`${MATCHING}/parameters`, '[{"name":"seg","value":7},{"name":"fill","value":9}]');
  expect([response.status, (await response.json()).message]).toEqual([
    400,
    'fill: must be a whole number from 0 to 4 px, not 9',
  ]);
  expect(await cell.get('rc_stereomatching', 'seg')).toBe(200);
});

test.each(['300abc', '1,5', 'NaN', '', '2.5'])('seg=%s is refused, never read as a number', async (text) => {
  expect((await cell.fetch(`${MATCHING}/parameters?seg=${text}`, 'PUT')).status).toBe(400);
  expect(await cell.get('rc_stereomatching', 'seg')).toBe(200);
});

test('a client may send back every parameter of every node just as it read them', async () => {
  for (const { name } of await cell.rest('/api/v1/nodes')) {
    const parameters = await cell.rest(`/api/v1/nodes/${name}/parameters`);
    expect(await cell.rest(`/api/v1/nodes/${name}/parameters`, 'PUT', parameters)).toEqual(parameters);
  }
});

test.each([
  ['', 'application/x-www-form-urlencoded'],
  ['', 'application/json'],
  ['{}', 'application/json'],
  ['null', 'application/json'],
  ['{"args":{}}', 'application/x-www-form-urlencoded'],
  ['\uFEFF{"args":[]}', 'text/plain'],
])('a call without arguments may arrive as %j labelled %s', async (body, type) => {
  const response = await put('/api/v1/nodes/rc_iocontrol/services/get_io_values', body, type);
  expect((await response.json()).response).toMatchObject({ out1: false, return_code: { value: 0 } });
});

test('blank arguments count as not given, but a misspelt or half-given one is refused', async () => {
  const zero = { x: 0, y: 0, z: 0 };
  const measure = async (args) =>
    (await cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera', ...args })).return_code;
  const blanks = {
    robot_pose: { position: zero, orientation: { ...zero, w: 0 } },
    region_of_interest_2d_id: '',
    region_of_interest_2d: { id: '', offset_x: 0, offset_y: 0, width: 0, height: 0 },
    of_another_version: '',
  };
  expect(await measure(blanks)).toEqual({ value: 0, message: '' });
  expect(await measure({ cell_cuont: { x: 2, y: 2 } })).toEqual({
    value: -1,
    message: 'unknown argument "cell_cuont"; did you mean "cell_count"?',
  });
  expect(await measure({ robot_pose: { position: { x: 1, y: 1 }, orientation: { ...zero, w: 1 } } })).toEqual({
    value: -1,
    message: 'robot_pose.position.z: is missing; it must be a number',
  });
});

test.each([
  '/nodes/rc_nothing',
  '/nodes/constructor',
  '/nodes/rc_camera/parameters/__proto__',
  '/nodes/rc_camera/services/toString',
  '/logs/x.log',
])('%s is 404', async (path) => {
  expect((await cell.fetch(`/api/v1${path}`)).status).toBe(404);
});

test('bodies that are broken, too deep or too large are refused with the reason', async () => {
  const refusal = async (body) => {
    const response = await put(`${MATCHING}/parameters`, body);
    return `${response.status} ${(await response.json()).message}`;
  };
  expect(await refusal('[{')).toMatch(/^400 the body is not valid JSON/);
  expect(await refusal('['.repeat(50_000) + ']'.repeat(50_000))).toMatch(/^400 .*deeper than 32/);
  expect(await refusal(' '.repeat((1 << 20) + 1))).toMatch(/^413 /);
});

test('a service describes itself with type names', async () => {
  const { args, response } = await cell.rest('/api/v1/nodes/rc_measure/services/measure_depth');
  expect([args.cell_count.x, response.cells[0].coverage, response.return_code.value]).toEqual([
    'uint32',
    'float64',
    'int16',
  ]);
});

test('the log says who changed which parameter', async () => {
  await cell.set('rc_camera', { fps: 10 });
  const { log } = await cell.rest('/api/v1/logs/rc_camera.log?limit=1');
  expect(log).toMatchObject([{ level: 'INFO', message: 'rest 127.0.0.1 changed fps from 25 to 10' }]);
});

test('the system reads as an rc_visard, and refuses what belongs to the operating system', async () => {
  expect(await cell.rest('/api/v1/system')).toMatchObject({
    ready: true,
    serial: expect.stringMatching(/^\d{8}$/),
    firmware: { active_image: { image_version: 'rc_visard_v25.04.0' } },
  });
  const refused = await cell.fetch('/system/reboot', 'PUT');
  expect([refused.status, (await refused.json()).message]).toEqual([403, expect.stringContaining('systemctl')]);
});

test('the API page is served from here, and describes each service', async () => {
  const page = await (await cell.fetch('/api/')).text();
  const assets = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => new URL(link, `${cell.url}/api/`));
  expect(assets.length).toBeGreaterThan(2);
  for (const asset of assets) {
    expect(asset.origin).toBe(cell.url);
    expect((await fetch(asset)).status).toBe(200);
  }
  const { paths } = await cell.rest('/api/json');
  const { schema } =
    paths['/api/v2/pipelines/0/nodes/rc_measure/services/measure_depth'].put.requestBody.content['application/json'];
  expect(schema.properties.args.required).toEqual(['pose_frame']);
});

test('health and metrics count what happened', async () => {
  expect(await (await fetch(`${cell.url}/healthz`)).json()).toEqual({ healthy: true, failing: [] });
  await cell.call('rc_camera', 'save_parameters');
  expect(await (await fetch(`${cell.url}/metrics`)).text()).toContain(
    'stereogate_call_seconds_count{node="rc_camera",service="save_parameters",outcome="ok"} 1',
  );
});
