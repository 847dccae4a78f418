// From a response to one line of XML, within what the channel files let a controller hold.
import { type Field, fieldOf, type ObjectField } from '../../src/config/fields.ts';
import { isBlank } from '../../src/config/validate.ts';
import { fixedNotation, plainAscii } from '../../src/gateway/robot/text.ts';
import { fromPose, joinCodes, type Pose, type ReturnCode, returnCode } from '../../src/gateway/schema/shapes.ts';
import { encodePose } from '../../src/geometry/pose-format.ts';
import { BridgeCode, MAX_MESSAGE_LENGTH, MAX_TELEGRAM_BYTES, MAX_TEXT_LENGTH, MAX_VALUES_PER_PATH } from './limits.ts';
import { FRAME_FIELDS, KRL_TYPES, KUKA_FORMAT, LIST_ITEM, membersOf } from './paths.ts';

const ENTITIES: Readonly<Record<string, string>> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;' };
/** Characters that XML cannot carry even as a number. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
/** Read by people on the pendant, where an entity would only be in the way. */
const MESSAGES = new Set(['message', 'advice']);

export interface Reply {
  readonly xml: string;
  readonly code: ReturnCode;
}

/** Every reply has a return code, whether or not the service declares one. */
export function withReturnCode(response: ObjectField): ObjectField {
  const { return_code: _, ...others } = response.fields;
  return { ...response, fields: { ...others, return_code: fieldOf(returnCode) } };
}

function escapeText(text: string): string {
  return text
    .replace(NOT_XML, '?')
    .replace(/[^ -~]|[<>&"]/gu, (character) => ENTITIES[character] ?? `&#${character.codePointAt(0)};`);
}

/** Always with an end tag, as the controller itself writes. */
const element = (name: string, content: string, attributes = ''): string =>
  `<${name}${attributes}>${content}</${name}>`;

class Writer {
  /** How many items each list path holds, over all lists at that path. */
  readonly items = new Map<string, number>();
  cutText = false;

  constructor(private readonly entities: boolean) {}

  write(field: Field, value: unknown, path: readonly string[]): string {
    const name = path[path.length - 1];
    if (field.kind === 'list') return element(name, this.list(field.item, value as unknown[], [...path, LIST_ITEM]));
    if (path.join('/') === 'res/message') return element(name, this.plain(value, name).slice(0, MAX_MESSAGE_LENGTH));
    if (field.kind !== 'object') return field.kind in KRL_TYPES ? element(name, this.plain(value, name)) : '';
    if (field.pose) return frame(value as Pose, path);
    const given = value as Record<string, unknown>;
    const members = membersOf(field, path.length === 1 || name === LIST_ITEM).filter((each) => each.name in given);
    const attributes = members.filter((each) => each.isAttribute);
    const children = members.filter((each) => !each.isAttribute);
    return element(
      name,
      children.map((each) => this.write(each.field, given[each.name], [...path, each.name])).join(''),
      attributes.map((each) => ` ${each.name}="${this.plain(given[each.name], each.name)}"`).join(''),
    );
  }

  private list(item: Field, values: readonly unknown[], path: readonly string[]): string {
    const key = path.join('/');
    this.items.set(key, (this.items.get(key) ?? 0) + values.length);
    return values.map((value) => this.write(item, value, path)).join('');
  }

  private plain(value: unknown, name: string): string {
    if (typeof value !== 'string') return fixedNotation(Number(value));
    if (MESSAGES.has(name)) return plainAscii(value).slice(0, MAX_TEXT_LENGTH);
    const text = this.entities ? escapeText(value) : plainAscii(value);
    if (text.length <= MAX_TEXT_LENGTH) return text;
    this.cutText = true;
    return text.slice(0, MAX_TEXT_LENGTH).replace(/&[^;]*$/, '');
  }
}

/**
 * As X, Y, Z, A, B, C a blank pose would look like a real one, so it is left out. In a list it must go out as zeros,
 * or the controller would pair every later item with its neighbour's pose.
 */
function frame(pose: Pose, path: readonly string[]): string {
  const blank = isBlank(pose.orientation);
  if (blank && !path.includes(LIST_ITEM)) return '';
  const values = blank ? FRAME_FIELDS.map(() => 0) : encodePose(KUKA_FORMAT, fromPose(pose));
  const attributes = FRAME_FIELDS.map((name, index) => ` ${name}="${fixedNotation(values[index])}"`);
  return element(path[path.length - 1], '', attributes.join(''));
}

/** Gives the reason instead of a reply if a controller could not hold it. */
export function writeReply(shape: ObjectField, response: object, code: ReturnCode, entities: boolean): Reply | string {
  const write = (writer: Writer, return_code: ReturnCode): Reply => ({
    xml: writer.write(withReturnCode(shape), { ...response, return_code }, ['res']),
    code: return_code,
  });
  const writer = new Writer(entities);
  let reply = write(writer, code);
  if (writer.cutText) {
    const remark = { value: BridgeCode.textCut, message: `a text was cut to ${MAX_TEXT_LENGTH} characters` };
    reply = write(new Writer(entities), joinCodes(code, remark));
  }
  const [path, count] = [...writer.items].find(([, each]) => each > MAX_VALUES_PER_PATH) ?? [];
  if (path) return `${path} would have ${count} items, and a channel holds ${MAX_VALUES_PER_PATH}`;
  const bytes = reply.xml.length;
  return bytes > MAX_TELEGRAM_BYTES ? `it would have ${bytes} bytes, and a channel holds ${MAX_TELEGRAM_BYTES}` : reply;
}
