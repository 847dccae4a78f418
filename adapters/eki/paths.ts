// Where a declared field lies in a telegram. Replies, channel files and generated KRL all follow from this.
import type { Field, ObjectField } from '../../src/config/fields.ts';
import { eulerNotation, type PoseFormat } from '../../src/geometry/pose-format.ts';

export const LIST_ITEM = 'le';
export const KUKA_FORMAT: PoseFormat = { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['A', 'B', 'C']) };
export const FRAME_FIELDS = ['X', 'Y', 'Z', ...KUKA_FORMAT.rotation.fields];

export type KrlType = 'STRING' | 'REAL' | 'INT' | 'BOOL';

export const KRL_TYPES: Partial<Record<Field['kind'], KrlType>> = {
  string: 'STRING',
  float: 'REAL',
  integer: 'INT',
  boolean: 'BOOL',
};

export interface TypedPath {
  readonly path: string;
  readonly type: KrlType;
}

/** A plain value is an attribute, except at the top of arguments or a response, and directly in a list item. */
export function membersOf(group: ObjectField, isTop: boolean): { name: string; field: Field; isAttribute: boolean }[] {
  return Object.entries(group.fields).map(([name, field]) => ({
    name,
    field,
    isAttribute: !isTop && field.kind in KRL_TYPES,
  }));
}

/** Fields of no fixed shape have no path. */
export function pathsOf(field: Field, path: string, isTop = true): TypedPath[] {
  if (field.kind === 'list') return pathsOf(field.item, `${path}/${LIST_ITEM}`);
  if (field.kind !== 'object') {
    const type = KRL_TYPES[field.kind];
    return type ? [{ path, type }] : [];
  }
  if (field.pose) return FRAME_FIELDS.map((name) => ({ path: `${path}/@${name}`, type: 'REAL' }));
  return membersOf(field, isTop).flatMap((member) =>
    pathsOf(member.field, `${path}/${member.isAttribute ? '@' : ''}${member.name}`, false),
  );
}
