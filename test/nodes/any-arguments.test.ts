import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startCell } from '../support/cell.ts';

/** Values of the right kind, however absurd. */
function valuesFor(field) {
  if (field.kind === 'object') {
    const members = Object.entries(field.fields);
    const requiredKeys = members.filter(([, member]) => !member.optional).map(([key]) => key);
    const any = fc.record(Object.fromEntries(members.map(([key, member]) => [key, valuesFor(member)])), {
      requiredKeys,
    });
    return 'w' in field.fields ? fc.oneof(fc.constant({ x: 0, y: 0, z: 0, w: 1 }), any) : any;
  }
  if (field.kind === 'list') return fc.array(valuesFor(field.item), { maxLength: 2 });
  if (field.kind === 'string') return fc.constantFrom(...(field.choices ?? ['', 'a', '__proto__', '<&"\n']));
  if (field.kind === 'integer') return fc.constantFrom(0, 1, 3, 100, -1, 2 ** 31 - 1);
  return field.kind === 'float' ? fc.constantFrom(0, 0.02, 0.3, 1, -1, 1e-300, 1e300) : fc.boolean();
}

test('every service of every node answers absurd arguments with a reason, never with an internal error', async () => {
  const cell = await startCell();
  const internal = [];
  let calls = 0;
  for (const node of (await cell.rest('/declarations')).filter(({ name }) => name !== 'rc_simulator')) {
    for (const [service, { args }] of Object.entries(node.services).filter(
      ([, each]) => Object.keys(each.args.fields).length > 0,
    )) {
      for (const sample of fc.sample(valuesFor(args), 12)) {
        const { return_code } = await cell.call(node.name, service, sample);
        calls++;
        if ([-2, -3].includes(return_code?.value))
          internal.push([node.name, service, JSON.stringify(sample), return_code.message]);
      }
    }
  }
  expect(calls).toBeGreaterThan(300);
  expect(internal).toEqual([]);
});
