// A request's XML as a plain tree.
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { InputError, messageOf } from '../../src/errors.ts';
import { MAX_NESTING } from './limits.ts';
import { LIST_ITEM } from './paths.ts';

/** An attribute is a child with only text, so that a value may come in either form. */
export interface Element {
  readonly name: string;
  readonly text: string;
  readonly children: readonly Element[];
}

/** As fast-xml-parser keeps the order: the one key besides `:@` is the element's name, or `#text`. */
type ParsedNode = Record<string, unknown> & { ':@'?: Record<string, string>; '#text'?: string };

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  maxNestedTags: MAX_NESTING,
});

const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

/** At least the number of elements and attributes, found without parsing. */
export const countNodes = (xml: string): number => xml.match(/<(?!\/)|=/g)?.length ?? 0;

/** Throws an InputError unless the text is well-formed XML. */
export function parseTelegram(xml: string): Element {
  if (xml.includes('<!')) throw new InputError('invalid XML: DOCTYPE, CDATA and comments are not accepted');
  try {
    const verdict = XMLValidator.validate(xml);
    if (verdict !== true) throw new Error(verdict.err.msg.slice(0, 200));
    return toElements(parser.parse(xml))[0];
  } catch (error) {
    throw new InputError(`invalid XML: ${messageOf(error)}`);
  }
}

function toElements(nodes: readonly ParsedNode[]): Element[] {
  return nodes
    .filter((node) => node['#text'] === undefined)
    .map(({ ':@': attributes = {}, ...node }) => {
      const [[name, content]] = Object.entries(node as Record<string, ParsedNode[]>);
      const given = Object.entries(attributes).map(([key, text]) => ({ name: key, text: decode(text), children: [] }));
      const text = decode(content.map((each) => each['#text'] ?? '').join(''));
      return { name, text, children: [...given, ...toElements(content)] };
    });
}

function decode(text: string): string {
  return text.replace(/&(?:(lt|gt|amp|quot|apos)|#(\d+|x[\da-fA-F]+));/g, (_, name?: string, code?: string) =>
    name ? ENTITIES[name] : String.fromCodePoint(Number(`0${code}`)),
  );
}

export const childOf = (parent: Element | undefined, name: string): Element | undefined =>
  parent?.children.find((child) => child.name === name);

/** A controller sends every path of its channel file, and leaves those empty that the program did not set. */
export const isEmpty = ({ text, children }: Element): boolean => text.trim() === '' && children.every(isEmpty);

/** The telegrams of one request as one: list items add up, and of two values the later counts. */
export function merge(parts: readonly Element[]): Element {
  const groups = new Map<string | Element, Element[]>();
  for (const child of parts.flatMap(({ children }) => children)) {
    const key = child.name === LIST_ITEM ? child : child.name;
    const group = groups.get(key) ?? [];
    group.push(child);
    groups.set(key, group);
  }
  return {
    name: parts[0].name,
    text: parts.findLast(({ text }) => text.trim() !== '')?.text ?? '',
    children: [...groups.values()].map(merge),
  };
}
