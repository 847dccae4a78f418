// Runs generated KRL against the stand-in controller, by turning it into JavaScript line by line. It knows only the
// part of the language that the generator uses, so it checks the programs' logic and cannot vouch for their syntax.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import kuka from '../../../robots/kuka/robot.ts';
import { decodePose, encodePose } from '../../../src/geometry/pose-format.ts';
import { compose, IDENTITY, invert, type Transform } from '../../../src/geometry/transform.ts';
import type { Json } from '../../support/cell.ts';
import type { KukaChannel, KukaController } from '../../support/kuka-controller.ts';

const AXES = [...'XYZABC'];
const frameOf = (values: number[]): Json => Object.fromEntries(AXES.map((axis, n) => [axis, values[n]]));
const valuesOf = (frame: Json): number[] => AXES.map((axis) => frame[axis]);
const toFrame = (pose: Transform): Json => frameOf(encodePose(kuka.poseFormat, pose));
const fromFrame = (frame: Json): Transform => decodePose(kuka.poseFormat, valuesOf(frame));
const textOf = (chars: Json): string => (typeof chars === 'string' ? chars : chars.filter(Boolean).join(''));

function expression(text: string): string {
  const code = text
    .replace(/\[\]/g, '')
    .replace(/\[(\w+), (\d+)\]/g, '[100 * $1 + $2]')
    .replace(/\b([XYZABC]) (-?\d+)/g, '$1: $2')
    .replace(
      /\b(AND|OR|NOT|TRUE|FALSE)\b|<>/g,
      (word) => ({ AND: '&&', OR: '||', NOT: '!', '<>': '!=' })[word] ?? word.toLowerCase(),
    )
    .replace(/\b(\w+)\(/g, 'await $1(');
  return code.includes(' : ') ? `chain(${code.replaceAll(' : ', ', ')})` : code;
}

const assignment = (to: string, value: string): string => `${expression(to)} = assign(${expression(to)}, ${value});`;

const blank = (type: string, size?: string): string => (size ? '[]' : type === 'FRAME' ? '{}' : 'undefined');

const RULES: [RegExp, (...parts: string[]) => string][] = [
  [/^(;.*|DEFDAT .*|ENDDAT|BAS\(#(?!BASE).*|PTP \$AXIS_ACT|)$/, () => ''],
  [
    /^(?:GLOBAL )?DEF(?:FCT \w+)? (\w+)\((.*)\)$/,
    (name, all) => `async function ${name}(${all.replace(/(\[\])?:\w+/g, '')}) {`,
  ],
  [/^END(FCT|IF|WHILE|FOR)?$/, () => '}'],
  [
    /^DECL (?:GLOBAL )?(\w+) (\w+)(\[.*\])?(?:=(.*))?$/,
    (type, name, size, value) => `var ${name} = ${name} ?? ${value ? expression(value) : blank(type, size)};`,
  ],
  [/^IF (.*) THEN$/, (condition) => `if (${expression(condition)}) {`],
  [/^WHILE (.*)$/, (condition) => `while (${expression(condition)}) {`],
  [/^FOR (\w+) = 1 TO (\d+)$/, (name, last) => `for (${name} = 1; ${name} <= ${last}; ${name}++) {`],
  [/^RETURN ?(.*)$/, (value) => `return ${expression(value)};`],
  [/^WAIT SEC (.*)$/, (seconds) => `await sleep(1000 * ${seconds});`],
  [/^BAS\(#BASE, 0\)$/, () => 'useWorld();'],
  [/^HALT$/, () => 'await halt();'],
  [/^LIN (\w+)$/, (target) => `move(${target});`],
  [
    /^ret = EKI_Get(\w+)\((.*?), (".*"), (.*)\)$/,
    (type, name, path, to) => assignment(to, `take('${type}', ${expression(name)}, ${path})`),
  ],
  [/^([$\w.]+(?:\[.*?\])?) = (.*)$/, (to, value) => assignment(to, expression(value))],
  [/^(\w+\(.*\))$/, (call) => `${expression(call)};`],
];

function translate(line: string): string {
  const rule = RULES.find(([pattern]) => pattern.test(line));
  if (!rule) throw new Error(`unknown KRL: ${line}`);
  return rule[1](...(rule[0].exec(line) as string[]).slice(1));
}

/** Frames and texts are copied into their variable, as KRL does. */
function assign(variable: Json, value: Json): Json {
  if (value === undefined) throw new Error('a variable was read before it had a value');
  if (typeof value === 'object') return Object.assign(variable ?? {}, value);
  if (typeof value !== 'string' || !Array.isArray(variable)) return value;
  if (value.length >= variable.length) throw new Error(`"${value}" does not fit, or its variable was not cleared`);
  return Object.assign(variable, [undefined, ...value]);
}

export class KrlRobot {
  /** The flange in the base. */
  flange = IDENTITY;
  /** Neither is the identity, so a program that confuses tool and flange, or base and world, goes wrong. */
  readonly tool = fromFrame(frameOf([20, -10, 180, 15, 5, -10]));
  base = fromFrame(frameOf([300, 100, -50, 40, 0, 0]));
  readonly moves: Transform[] = [];
  readonly messages: string[] = [];
  /** The channels that exist. */
  readonly channels = new Map<string, KukaChannel>();
  onHalt = async (): Promise<void> => undefined;
  /** Evaluates a KRL expression, such as `SG_Job1()` or `SG_Count`. */
  readonly run: (text: string) => Promise<Json>;
  private readonly flags: Record<number, boolean> = {};
  private fault?: unknown;

  constructor(private readonly controller: KukaController) {
    const files = ['stereogate.dat', 'stereogate.src', 'sg_example.src', 'sg_calibrate.src'];
    const lines = files.flatMap((file) => readFileSync(join(controller.folder, file), 'latin1').split('\r\n'));
    const program = lines.map((line) => translate(line.trim())).join('\n');
    const make = new Function(
      'system',
      `with (system) return (() => { 'use strict'; ${program}; return (code) => eval(code); })()`,
    );
    const evaluate = make(Object.defineProperties(this.system(), this.variables()));
    this.run = (text) => evaluate(`(async () => ${expression(text)})()`);
  }

  async message(): Promise<string> {
    return textOf(await this.run('SG_Message'));
  }

  /** Undefined if SG_NextTarget gives none. */
  async nextTarget(): Promise<Transform | undefined> {
    const [nextTarget, frame] = [await this.run('SG_NextTarget'), {}];
    return (await nextTarget(frame)) ? fromFrame(frame) : undefined;
  }

  private variables(): PropertyDescriptorMap {
    return {
      $BASE: { get: () => toFrame(this.base) },
      $TOOL: { get: () => toFrame(this.tool) },
      $POS_ACT_MES: { get: () => toFrame(compose(invert(this.base), this.flange, this.tool)) },
    };
  }

  private system(): object {
    return {
      ...this.ethernetKrl(),
      $FLAG: this.flags,
      $NULLFRAME: toFrame(IDENTITY),
      $VEL: {},
      assign,
      sleep,
      chain: (...frames: Json[]) => toFrame(compose(...frames.map(fromFrame))),
      INV_POS: (frame: Json) => toFrame(invert(fromFrame(frame))),
      MsgNotify: (text: Json) => this.messages.push(textOf(text)),
      useWorld: () => Object.assign(this, { base: IDENTITY }),
      halt: () => this.onHalt(),
      move: (frame: Json) => this.moves.push(compose(this.base, fromFrame(frame))),
    };
  }

  private ethernetKrl(): object {
    const status = (done: unknown = true): Json => ({ Msg_No: done === false ? 1 : 0 });
    const of = (name: string): KukaChannel => {
      if (this.fault) throw this.fault;
      return this.channels.get(name) as KukaChannel;
    };
    const set = (name: string, path: string, value: Json): Json => status(of(name).set(path, value));
    return {
      EKI_Init: (name: string) => {
        if (this.channels.has(name)) throw new Error(`${name} was not cleared`);
        return status(this.channels.set(name, this.controller.init(name)));
      },
      EKI_Open: async (name: string) => {
        const opened = await of(name)
          .open()
          .then(
            () => true,
            () => false,
          );
        this.flags[of(name).flags.alive] = opened;
        return status(opened);
      },
      EKI_Send: (name: string, path: string) => status(this.exchange(of(name), path)),
      EKI_SetInt: set,
      EKI_SetReal: set,
      EKI_SetBool: set,
      EKI_SetFrame: (name: string, path: string, frame: Json) => set(name, path, valuesOf(frame)),
      take: (type: string, name: string, path: string) =>
        type === 'Frame' ? frameOf(of(name).getFrame(path)) : of(name).get(path),
      EKI_CheckBuffer: (name: string, path: string) => ({ Buff: of(name).count(path) }),
      EKI_ClearBuffer: (name: string, path: string) => status(of(name).clear(path)),
      EKI_Close: (name: string) => status(of(name).close()),
      EKI_Clear: (name: string) => status(this.channels.delete(name)),
    };
  }

  private exchange(channel: KukaChannel, path: string): void {
    channel.send(path);
    channel.receive().then(
      () => Object.assign(this.flags, { [channel.flags.reply]: true }),
      (error) => {
        if (!/was closed/.test(error.message)) this.fault = error;
        this.flags[channel.flags.alive] = false;
      },
    );
  }
}
