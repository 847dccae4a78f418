import { XMLParser, XMLValidator } from 'fast-xml-parser';
import type { Json } from './cell.ts';
import { Wire } from './wire.ts';

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: '',
  parseTagValue: false,
  trimValues: false,
  htmlEntities: true,
  isArray: (name) => name === 'le',
});

export interface EkiReply {
  code: number;
  message: string;
  /** The tree below `res`: attributes and elements alike by name, all values as text, `le` always a list. */
  res: Json;
  xml: string;
}

export function readEkiReply(xml: string): EkiReply {
  const verdict = XMLValidator.validate(xml);
  if (verdict !== true) throw new Error(`${verdict.err.msg} in ${xml}`);
  const { res } = parser.parse(xml);
  return { code: Number(res.return_code.value), message: res.return_code.message, res, xml };
}

export const serviceTelegram = (node: string, service: string, args = ''): string =>
  `<req><node><${node}></${node}></node><service><${service}></${service}></service><args>${args}</args><end_of_request></end_of_request></req>`;

export function parameterTelegram(node: string, values: Record<string, unknown> = {}): string {
  const given = Object.entries(values).map(([name, value]) => `<${name} value="${value}"></${name}>`);
  return `<req><node><${node}></${node}></node><parameters>${given.join('')}</parameters><end_of_request></end_of_request></req>`;
}

/** X, Y, Z, A, B, C as an element. */
export const frameXml = (name: string, values: readonly (number | string)[]): string =>
  `<${name}${values.map((value, index) => ` ${'XYZABC'[index]}="${value}"`).join('')}></${name}>`;

/** Speaks the bridge's XML directly. For a client that is bound by channel files, see kuka-controller.ts. */
export class EkiClient {
  private constructor(readonly wire: Wire) {}

  static async connect(port: number): Promise<EkiClient> {
    return new EkiClient(await Wire.open(port));
  }

  async reply(): Promise<EkiReply> {
    return readEkiReply((await this.wire.read('</res>')).toString('latin1'));
  }

  send(xml: string | Uint8Array): Promise<EkiReply> {
    this.wire.write(xml);
    return this.reply();
  }

  /** `args` is the XML inside `req/args`. */
  call(node: string, service: string, args = ''): Promise<EkiReply> {
    return this.send(serviceTelegram(node, service, args));
  }

  /** Sets the given parameters, or reads all. */
  parameters(node: string, values?: Record<string, unknown>): Promise<EkiReply> {
    return this.send(parameterTelegram(node, values));
  }

  /** The poses are `res.poses.le`. */
  job(id: number, flange?: readonly number[]): Promise<EkiReply> {
    return this.call('stereogate', 'run_job', `<job>${id}</job>${flange ? frameXml('robot_pose', flange) : ''}`);
  }

  close(): void {
    this.wire.close();
  }
}
