// A camera's GenICam file: where it lies, and the nodes in it.
import { XMLParser } from 'fast-xml-parser';
import { Unzip, UnzipInflate } from 'fflate';
import { messageOf } from '../../../src/errors.ts';

const MAX_FILE_BYTES = 8 << 20;
export const MAX_XML_BYTES = 16 << 20;
/** Deflate expands about a thousandfold at most, so a slice of this size overshoots the limit by 4 MB at most. */
const ZIP_SLICE_BYTES = 4096;

export interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly Element[];
  readonly text: string;
}

export interface Location {
  readonly address: number;
  readonly length: number;
  readonly zipped: boolean;
}

/** Only the camera's own memory: a URL is the device's choice, and must not make us open a file or a connection. */
export function locate(urls: readonly string[]): Location {
  const local = urls.map((url) =>
    /^local:([^;]*);(?:0x)?([\da-f]{1,8});(?:0x)?([\da-f]{1,8})(?:\?|$)/i.exec(url.trim()),
  );
  const [, name, address, length] = local.find((match) => match !== null) ?? [];
  if (name === undefined)
    throw new Error(`its GenICam file is at "${urls[0]}", and only Local: locations are followed`);
  const location = { address: Number(`0x${address}`), length: Number(`0x${length}`), zipped: /\.zip$/i.test(name) };
  if (location.length > MAX_FILE_BYTES)
    throw new Error(`its GenICam file has ${location.length} bytes; the limit is ${MAX_FILE_BYTES}`);
  return location;
}

/** The first XML file in a zip. Sizes are counted as it unpacks, since those that a zip states may lie. */
export function unzipXml(zip: Uint8Array): Buffer {
  const pieces: Uint8Array[] = [];
  let [size, found, complete] = [0, false, false];
  const reader = new Unzip((file) => {
    if (found || !/\.xml$/i.test(file.name)) return;
    found = true;
    file.ondata = (error, piece, isLast) => {
      if (error) throw error;
      size += piece.length;
      pieces.push(piece);
      complete = isLast;
    };
    file.start();
  });
  reader.register(UnzipInflate);
  try {
    for (let at = 0; at < zip.length && !complete && size <= MAX_XML_BYTES; at += ZIP_SLICE_BYTES)
      reader.push(zip.subarray(at, at + ZIP_SLICE_BYTES), at + ZIP_SLICE_BYTES >= zip.length);
  } catch (error) {
    throw new Error(`its GenICam zip is damaged: ${messageOf(error)}`);
  }
  if (size > MAX_XML_BYTES) throw new Error(`its GenICam zip unpacks to over ${MAX_XML_BYTES} bytes`);
  if (!complete) throw new Error('its GenICam zip holds no XML file');
  return Buffer.concat(pieces);
}

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

const unescaped = (text: string): string =>
  text.replace(/&(lt|gt|amp|quot|apos|#\d{1,5}|#x[\da-fA-F]{1,4});/g, (_, name: string) =>
    name in ENTITIES ? ENTITIES[name] : String.fromCodePoint(Number(`0${name.slice(1)}`)),
  );

/** As the parser gives an element or a text, when it keeps their order. */
type Parsed = Record<string, unknown> & { ':@'?: Record<string, string>; '#text'?: string };

function toElements(items: readonly Parsed[]): Element[] {
  return items.flatMap(({ ':@': attributes = {}, ...item }) => {
    const [[tag, content] = []] = Object.entries(item);
    if (tag === undefined || !Array.isArray(content)) return [];
    const text = unescaped(content.map((each: Parsed) => each['#text'] ?? '').join(''));
    return [{ tag, attributes, children: toElements(content), text }];
  });
}

function parseXml(bytes: Buffer): Element[] {
  const text = bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8');
  if (/<!DOCTYPE/i.test(text)) throw new Error('its GenICam XML has a DOCTYPE, which is refused');
  const options = { preserveOrder: true, ignoreAttributes: false, attributeNamePrefix: '', removeNSPrefix: true };
  try {
    return toElements(new XMLParser({ ...options, parseTagValue: false, processEntities: false }).parse(text));
  } catch (error) {
    throw new Error(`its GenICam XML is damaged: ${messageOf(error)}`);
  }
}

/** An entry of a StructReg is a MaskedIntReg that shares the rest of its description. Its own children come first. */
function nodesIn(element: Element): Element[] {
  if (element.tag === 'Group') return element.children.flatMap(nodesIn);
  if (element.tag !== 'StructReg') return [element];
  const shared = element.children.filter(({ tag }) => tag !== 'StructEntry');
  return element.children
    .filter(({ tag }) => tag === 'StructEntry')
    .map((entry) => ({ ...entry, tag: 'MaskedIntReg', children: [...entry.children, ...shared] }));
}

/** By name. */
export function parseNodes(xml: Buffer): Map<string, Element> {
  const root = parseXml(xml).find(({ tag }) => tag === 'RegisterDescription');
  if (!root) throw new Error('its GenICam file holds no RegisterDescription');
  return new Map(root.children.flatMap(nodesIn).map((node) => [node.attributes.Name ?? '', node]));
}

export const childrenOf = (element: Element, tag: string): Element[] =>
  element.children.filter((each) => each.tag === tag);

export const textOf = (element: Element, tag: string): string | undefined => childrenOf(element, tag)[0]?.text;
