import { type Field, isRecord } from '../../config/fields.ts';

/**
 * A response with exactly the declared fields, missing ones blank: the vendor's clients read every field, even of a
 * failed call. A number that is not finite is a fault of ours, and must never leave as a result.
 */
export function complete(field: Field, value: unknown, name = 'response'): unknown {
  switch (field.kind) {
    case 'float':
    case 'integer':
      if (value !== undefined && !Number.isFinite(value)) throw new Error(`${name} came out as ${value}`);
      return field.kind === 'integer' ? Math.round((value as number) ?? 0) : (value ?? 0);
    case 'string':
      return value ?? '';
    case 'boolean':
      return value ?? false;
    case 'list':
      return ((value as unknown[]) ?? []).map((item) => complete(field.item, item, name));
    case 'object': {
      const given = isRecord(value) ? value : {};
      const members = Object.entries(field.fields);
      return Object.fromEntries(members.map(([key, member]) => [key, complete(member, given[key], key)]));
    }
    default:
      return value ?? {};
  }
}
