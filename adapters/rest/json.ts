import { childField, type Field } from '../../src/config/fields.ts';
import { InputError, messageOf } from '../../src/errors.ts';
import { decodeText } from '../../src/files/read.ts';

const MAX_NESTING = 32;

/** A part of a reply whose type is known only at run time. */
export class Typed {
  constructor(
    readonly field: Field,
    readonly value: unknown,
  ) {}
}

/** Like JSON.stringify, but a float always has a fraction or an exponent: the ROS 2 client rejects `1` for `1.0`. */
export function toJson(value: unknown, field?: Field): string {
  if (value instanceof Typed) return toJson(value.value, value.field);
  if (typeof value === 'number' && field?.kind === 'float') {
    const text = JSON.stringify(value);
    return /^-?\d+$/.test(text) ? `${text}.0` : text;
  }
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map((item) => toJson(item, childField(field, 0))).join(',')}]`;
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${toJson(member, childField(field, key))}`).join(',')}}`;
}

function nestsTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth >= MAX_NESTING || Object.values(value).some((member) => nestsTooDeep(member, depth + 1));
}

/** JSON whatever its label, since curl and the vendor's C++ client label everything a form. Undefined when empty. */
export function parseBody(bytes: Uint8Array, contentType = ''): unknown {
  const text = decodeText(bytes).trim();
  if (text === '') return undefined;
  if (contentType.startsWith('application/x-www-form-urlencoded') && /^[\w%.[\]-]+=/.test(text)) {
    const form = new URLSearchParams(text);
    return Object.fromEntries(
      [...new Set(form.keys())]
        .slice(0, 100)
        .map((key) => [key, form.getAll(key).length > 1 ? form.getAll(key) : form.get(key)]),
    );
  }
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`the body is not valid JSON: ${messageOf(error)}`);
  }
  if (nestsTooDeep(value, 0)) throw new InputError(`the body nests deeper than ${MAX_NESTING} levels`);
  return value;
}
