import fc from 'fast-check';
import { expect, it } from 'vitest';
import { matches } from '../../../adapters/opcua/server/vision-model.ts';

it('fuzz: filters ids as the same pattern does in a regular expression', () => {
  const text = (symbols: string) => fc.string({ unit: fc.constantFrom(...symbols), minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(text('ab*?'), text('ab'), (filter, id) => {
      const pattern = new RegExp(`^${filter.replaceAll('*', '.*').replaceAll('?', '.')}$`);
      expect(matches(filter, id)).toBe(pattern.test(id));
    }),
  );
});
