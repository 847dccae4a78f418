import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConfigError, parseConfigText } from '../../src/config/document.ts';
import { validate } from '../../src/config/validate.ts';
import { jobSchema } from '../../src/gateway/jobs/definition.ts';

const STARTER = readFileSync('config/simulated-cell.yaml', 'utf8').replace(/ *#.*/g, '').slice(0, 400);

test('fuzz: a config with typing errors is read, or refused with a place', () => {
  const slip = fc.constantFrom(
    '',
    '\t',
    ':',
    '{',
    '}',
    '[',
    '"',
    '&a ',
    '*a',
    '- ',
    '\n',
    '<<: ',
    '!!set ',
    '? ',
    '__proto__',
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(STARTER.length), fc.nat(3), slip), { maxLength: 4 }), (edits) => {
      const text = edits.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), STARTER);
      let error;
      try {
        error = parseConfigText(text, 'cell.yaml').errorFor([{ path: ['jobs', 1, 'args'], message: 'wrong' }]);
      } catch (thrown) {
        error = thrown;
      }
      return error instanceof ConfigError && /^cell.yaml:[1-9]\d*:[1-9]\d*: /.test(error.message);
    }),
  );
});

test('fuzz: any JSON as a job gives a job or faults, never both or neither', () => {
  const key = fc.constantFrom(...Object.keys(jobSchema.shape), '__proto__', 'constructor');
  fc.assert(
    fc.property(fc.dictionary(key, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 }), (change) => {
      const { value, faults } = validate(jobSchema, { node: 'a', service: 'b', ...change });
      expect(value === undefined).toBe(faults.length > 0);
    }),
  );
});
