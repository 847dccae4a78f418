// The certificates under state_dir, in the folders that node-opcua reads. This needs no server, and loads no library.
import { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../src/errors.ts';
import { decodeText, readBytes } from '../../src/files/read.ts';
import { writeAtomically } from '../../src/files/write.ts';

const MAX_CERTIFICATE_BYTES = 1 << 20;
const DER_SEQUENCE = 0x30;
/** Anybody on the network can make us store one. */
const MAX_REJECTED = 100;

export type Standing = 'trusted' | 'rejected';

const FOLDERS: Record<Standing, string> = { trusted: 'trusted/certs', rejected: 'rejected' };

export interface Listed {
  readonly standing: Standing;
  readonly certificate: X509Certificate;
  readonly file: string;
}

export const pkiFolder = (stateDir: string): string => join(stateDir, 'opcua');

export const ownCertificateFile = (stateDir: string): string => join(pkiFolder(stateDir), 'own/certs/certificate.pem');

/** SHA-1 in hex, as OPC UA tools show it. */
export const thumbprintOf = ({ fingerprint }: X509Certificate): string => fingerprint.replaceAll(':', '').toLowerCase();

/** DER, or PEM in any text encoding. */
export function readCertificate(file: string): X509Certificate {
  const bytes = readBytes(file, MAX_CERTIFICATE_BYTES);
  try {
    return new X509Certificate(bytes[0] === DER_SEQUENCE ? bytes : decodeText(bytes).replace(/^\s+/gm, ''));
  } catch {
    throw new InputError(`${file}: this is no X.509 certificate in DER or PEM form`);
  }
}

/** Newest first. Files that hold no certificate are passed over, as the server does. */
function listCertificates(stateDir: string, standing: Standing): Listed[] {
  const folder = join(pkiFolder(stateDir), FOLDERS[standing]);
  const found = (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    const file = join(folder, name);
    try {
      return [{ standing, file, certificate: readCertificate(file), time: statSync(file).mtimeMs }];
    } catch {
      return [];
    }
  });
  return found.sort((a, b) => b.time - a.time);
}

export const allCertificates = (stateDir: string): Listed[] => [
  ...listCertificates(stateDir, 'trusted'),
  ...listCertificates(stateDir, 'rejected'),
];

/** Holds from the next connection on, with no restart. */
export async function setStanding(stateDir: string, certificate: X509Certificate, standing: Standing): Promise<void> {
  const thumbprint = thumbprintOf(certificate);
  const target = join(pkiFolder(stateDir), FOLDERS[standing], `${thumbprint}.pem`);
  await writeAtomically(target, certificate.toString());
  for (const { file, certificate: other } of allCertificates(stateDir)) {
    if (file !== target && thumbprintOf(other) === thumbprint) await rm(file, { force: true });
  }
}

export async function forgetOldRejected(stateDir: string): Promise<void> {
  for (const { file } of listCertificates(stateDir, 'rejected').slice(MAX_REJECTED)) await rm(file, { force: true });
}
