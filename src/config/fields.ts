import { z } from 'zod';

interface Common {
  readonly description?: string;
  readonly optional: boolean;
  readonly default?: unknown;
}

export interface NumberField extends Common {
  readonly kind: 'float' | 'integer';
  /** The REST API's name for the type. */
  readonly type: 'float64' | 'int16' | 'int32' | 'uint32';
  readonly min?: number;
  readonly max?: number;
  /** From `.meta({ unit })`. */
  readonly unit?: string;
}

export interface StringField extends Common {
  readonly kind: 'string';
  readonly choices?: readonly string[];
  /** Other spellings of the choices, from `.meta({ spellings })`. Letter case never matters. */
  readonly spellings?: Readonly<Record<string, string>>;
}

export interface ObjectField extends Common {
  readonly kind: 'object';
  readonly fields: Readonly<Record<string, Field>>;
  /** `position` and `orientation`, in metres and as a quaternion. */
  readonly pose: boolean;
}

export interface CollectionField extends Common {
  readonly kind: 'list' | 'map';
  readonly item: Field;
}

/** A zod schema as a plain tree. Protocols, forms and checks walk this, so that none needs to know zod. */
export type Field =
  NumberField | StringField | ObjectField | CollectionField | (Common & { readonly kind: 'boolean' | 'any' });

type JsonSchema = z.core.JSONSchema.JSONSchema;

const described = new WeakMap<z.ZodType, Field>();

export function fieldOf(schema: z.ZodObject): ObjectField;
export function fieldOf(schema: z.ZodType): Field;
export function fieldOf(schema: z.ZodType): Field {
  const field = described.get(schema) ?? convert(jsonSchemaOf(schema), false);
  described.set(schema, field);
  return field;
}

/** The JSON Schema of what a user may write, with the width of integers as `format`. */
export function jsonSchemaOf(schema: z.ZodType, target: 'draft-7' | 'openapi-3.0' = 'draft-7'): JsonSchema {
  return z.toJSONSchema(schema, {
    target,
    io: 'input',
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }) => {
      const { format } = zodSchema as { format?: string | null };
      if (format === 'int32' || format === 'uint32') jsonSchema.format ??= format;
    },
  });
}

function convert(json: JsonSchema, optional: boolean): Field {
  const common = { description: json.description, optional, default: json.default };
  switch (json.type) {
    case 'number':
    case 'integer':
      return { ...common, ...convertNumber(json) };
    case 'string': {
      const choices = (json.enum ?? (json.const === undefined ? undefined : [json.const])) as string[] | undefined;
      return { ...common, kind: 'string', choices, spellings: json.spellings as StringField['spellings'] };
    }
    case 'boolean':
      return { ...common, kind: 'boolean' };
    case 'array':
      return { ...common, kind: 'list', item: convertMember(json.items) };
    case 'object':
      return { ...common, ...convertObject(json) };
    default:
      return { ...common, kind: 'any' };
  }
}

function convertMember(json: unknown): Field {
  return convert(isRecord(json) ? json : {}, false);
}

function convertNumber(json: JsonSchema): Omit<NumberField, keyof Common> {
  const bound = (value?: number): number | undefined => (Math.abs(value ?? Infinity) < 2 ** 53 - 1 ? value : undefined);
  const range = { min: bound(json.minimum), max: bound(json.maximum), unit: json.unit as string | undefined };
  if (json.type === 'number') return { ...range, kind: 'float', type: 'float64' };
  const type = json.format === 'int16' || json.format === 'uint32' ? json.format : 'int32';
  return { ...range, kind: 'integer', type };
}

function convertObject(json: JsonSchema): Omit<ObjectField, keyof Common> | Omit<CollectionField, keyof Common> {
  if (!json.properties) return { kind: 'map', item: convertMember(json.additionalProperties) };
  const entries = Object.entries(json.properties as Record<string, JsonSchema>);
  const fields = Object.fromEntries(entries.map(([key, each]) => [key, convert(each, !json.required?.includes(key))]));
  return { kind: 'object', fields, pose: entries.length === 2 && 'position' in fields && 'orientation' in fields };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Looks up a key that came from outside, which must not find `constructor` or `__proto__`. */
export function own<T>(record: Readonly<Record<string, T>>, key: PropertyKey): T | undefined {
  return Object.hasOwn(record, key) ? record[key as string] : undefined;
}

export function childField(field: Field | undefined, key: PropertyKey): Field | undefined {
  if (field?.kind === 'object') return own(field.fields, key);
  return field?.kind === 'list' || field?.kind === 'map' ? field.item : undefined;
}

export function fieldAt(field: Field, path: readonly PropertyKey[]): Field | undefined {
  return path.reduce<Field | undefined>(childField, field);
}
