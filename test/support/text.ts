import { Wire } from './wire.ts';

export interface TextReply {
  error: number;
  nodeCode: number;
  kind: number;
  value: number;
  relatedLeft: number;
  pose: number[];
  line: string;
}

export class TextClient {
  private constructor(readonly wire: Wire) {}

  static async connect(port: number): Promise<TextClient> {
    return new TextClient(await Wire.open(port));
  }

  async reply(): Promise<TextReply> {
    const line = (await this.wire.read('\n')).toString('latin1');
    const [error, nodeCode, kind, value, relatedLeft, ...pose] = line.split(',').map(Number);
    return { error, nodeCode, kind, value, relatedLeft, pose, line };
  }

  /** Such as `ask('TRIGGER', 1, ...flange)`. */
  ask(...fields: (string | number)[]): Promise<TextReply> {
    this.wire.write(`${fields.join(',')}\n`);
    return this.reply();
  }

  /** Why the last reply was what it was. */
  async message(): Promise<string> {
    return (await this.ask('MESSAGE')).line.trimEnd();
  }

  close(): void {
    this.wire.close();
  }
}
