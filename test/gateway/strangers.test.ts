import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { startCell } from '../support/cell.ts';
import { defaultCellConfig } from '../support/default-cell.ts';

test('every TCP port of the default cell turns away an address outside the allow list, without a byte', async () => {
  const { interfaces } = defaultCellConfig();
  const cell = await startCell({ interfaces: { ...interfaces, allow: ['127.0.0.1'] }, jobs: defaultCellConfig().jobs });
  const names = Object.keys(interfaces).filter((name) => interfaces[name].port === 0);
  expect(names).toEqual(['rest', 'eki', 'gri', 'text', 'modbus', 'opcua']);
  for (const name of names) {
    const stranger = connect({ host: '127.0.0.1', port: cell.port(name), localAddress: '127.0.0.2' });
    stranger
      .on('error', () => {})
      .resume()
      .write('STATUS\n');
    await new Promise((closed) => stranger.once('close', closed));
    expect(stranger.bytesRead).toBe(0);
  }
  const refused = async () =>
    (await cell.rest('/wire_log'))
      .filter(({ client, refused }) => client === '127.0.0.2' && refused === 'not in interfaces.allow')
      .map((entry) => entry.interface);
  await expect.poll(async () => (await refused()).sort()).toEqual(names.toSorted());
});
