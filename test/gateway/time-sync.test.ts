import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCell } from '../support/cell.ts';
import { scratch } from '../support/scratch.ts';

/** The tools are stand-ins that print what the real ones do, since a test must not touch the computer's clock. */
async function systemWith(tools) {
  const folder = scratch();
  for (const [name, text] of Object.entries(tools))
    writeFileSync(join(folder, name), `#!/bin/sh\necho '${text}'\n`, { mode: 0o755 });
  const cell = await startCell({}, { env: { PATH: folder } });
  return cell.rest('/system');
}

test('with no time service, the state is unknown', async () => {
  expect(await systemWith({})).toMatchObject({
    ntp_status: { synchronized: false, accuracy: 'unknown' },
    ptp_status: { state: 'unknown' },
  });
});

test('chrony and linuxptp are read', async () => {
  const system = await systemWith({
    chronyc:
      'C0000201,192.0.2.1,3,1700000000.1,-0.000500000,0.0001,0.0002,-1.2,0.0,0.1,0.010000000,0.001000000,64.2,Normal',
    pmc: 'portState               SLAVE\n\t\toffsetFromMaster -250.0',
  });
  expect(system).toMatchObject({
    ntp_status: { synchronized: true, accuracy: '7 ms' },
    ntp: { offset: -0.0005, selected_ntp_servers: ['192.0.2.1'] },
    ptp_status: { state: 'SLAVE', offset: -2.5e-7 },
  });
});

test('systemd-timesyncd is read', async () => {
  const timedatectl =
    'NTP=yes\nNTPSynchronized=yes\n       Server: 192.0.2.1 (ntp)\nRoot distance: 47.2ms (max: 5s)\n       Offset: +316us';
  expect(await systemWith({ timedatectl })).toMatchObject({
    ntp_status: { synchronized: true, accuracy: '48 ms' },
    ntp: { offset: expect.closeTo(316e-6, 9) },
  });
});
