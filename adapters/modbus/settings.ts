import { z } from 'zod';
import { portSetting, poseFormatSetting } from '../../src/gateway/interfaces/adapter.ts';
import { peerSettings } from '../../src/gateway/plc/modbus-peer.ts';
import { BLOCK } from '../../src/gateway/plc/tags.ts';

const rtu = z.object({
  device: z.string().min(1).describe('The serial port, best by its name under /dev/serial/by-id.'),
  baud: z.int().min(1200).max(4_000_000).default(19200).describe('Bits per second.'),
  parity: z.enum(['even', 'odd', 'none']).default('even').describe('There are always 8 data bits.'),
  stop_bits: z.int().min(1).max(2).default(1).describe('1 or 2.'),
  unit: z.int().min(1).max(247).default(1).describe("The gateway's address on the bus."),
  echo: z.boolean().default(false).describe('The RS-485 adapter receives what it sends.'),
});

const client = peerSettings.extend({
  offset: z
    .int()
    .min(0)
    .max(0x10000 - BLOCK.end)
    .default(0)
    .describe("Where the table starts in the PLC's holding registers."),
  motion: z.boolean().default(false).describe('Also write the Motion tags.'),
});

export const modbusSettings = z.object({
  port: portSetting(5020),
  tcp: z.boolean().default(true).describe('False leaves the TCP port closed, for a cell with only `rtu` or `client`.'),
  word_order: z
    .enum(['high-first', 'low-first'])
    .default('high-first')
    .describe('Which half of a 32-bit value has the lower address.'),
  pose_format: poseFormatSetting,
  rtu: rtu.optional().describe('Also serve on a serial line.'),
  client: client.optional().describe('Also poll and write the table in a PLC that is a Modbus TCP server.'),
});

export type ModbusSettings = z.output<typeof modbusSettings>;
export type RtuSettings = z.output<typeof rtu>;
export type ClientSettings = z.output<typeof client>;
export type WordOrder = ModbusSettings['word_order'];
