import { z } from 'zod';
import { portSetting, poseFormatSetting } from '../../src/gateway/interfaces/adapter.ts';

const security = z
  .enum(['none', 'sign', 'sign-and-encrypt'])
  .meta({ spellings: { SignAndEncrypt: 'sign-and-encrypt', Basic256Sha256: 'sign-and-encrypt' } });

export const opcuaSettings = z.object({
  port: portSetting(4840),
  pose_format: poseFormatSetting,
  security: z
    .array(security)
    .min(1)
    .optional()
    .describe('The modes offered, with Basic256Sha256. If not given: sign-and-encrypt, and on loopback also none.'),
  endpoint: z
    .string()
    .regex(/^opc\.tcp:\/\/([\w.-]+|\[[\da-f:]+\]):\d{1,5}\/?$/i, 'must look like opc.tcp://192.0.2.5:4840')
    .refine((url) => !/^opc\.tcp:/i.test(url) || URL.canParse(url), 'has no usable host and port')
    .optional()
    .describe('The URL that clients are told to use, if not interfaces.advertise and the port.'),
  user: z.string().min(1).optional().describe('Clients must log in with this name; anonymous access ends.'),
  password_file: z.string().optional().describe("A file that holds the user's password."),
  password_env: z.string().optional().describe('The name of an environment variable that holds it instead.'),
});

export type OpcuaSettings = z.output<typeof opcuaSettings>;
export type Security = z.output<typeof security>;
