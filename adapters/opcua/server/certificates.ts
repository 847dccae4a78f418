import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { OPCUACertificateManager, type StatusCode } from 'node-opcua';
import { isWildcard } from '../../../src/config/addresses.ts';
import { TEMPORARY_SUFFIX } from '../../../src/files/write.ts';
import type { Logger } from '../../../src/logger.ts';
import { forgetOldRejected, ownCertificateFile, pkiFolder, readCertificate, thumbprintOf } from '../trust-list.ts';

/** A controller with a flat battery, or this computer without a time server, may be years off. */
const VALID_FROM = new Date('2020-01-01');
const VALID_DAYS = 30 * 365;

type Chain = Parameters<OPCUACertificateManager['verifyCertificate']>[0];

/** Admits only what is in the trust list, and reads that anew for each connection. */
export class TrustList extends OPCUACertificateManager {
  private lastCheck: Promise<unknown> = Promise.resolve();
  private lastWarning = '';

  constructor(
    private readonly stateDir: string,
    private readonly log: Logger,
  ) {
    super({ rootFolder: pkiFolder(stateDir), automaticallyAcceptUnknownCertificate: false, disableFileWatchers: true });
  }

  override checkCertificate(chain: Chain): Promise<StatusCode> {
    // In turns, since the list is empty for a moment while it is read.
    const verdict = this.lastCheck.then(() => this.judge(chain));
    this.lastCheck = verdict.catch(() => {});
    return verdict;
  }

  /** Keeps the certificate that clients already trust, unless it no longer fits the configuration. */
  async provideOwn(applicationUri: string, addresses: readonly string[]): Promise<void> {
    await this.initialize();
    const names = [...new Set(addresses.filter((address) => !isWildcard(address)))];
    const file = ownCertificateFile(this.stateDir);
    if (this.fits(file, applicationUri, names)) return;
    await this.createSelfSignedCertificate({
      applicationUri,
      dns: [...new Set([hostname(), ...names.filter((name) => isIP(name) === 0)])],
      ip: names.filter((name) => isIP(name) !== 0),
      subject: '/CN=stereogate',
      startDate: VALID_FROM,
      validity: VALID_DAYS,
      outputFile: file + TEMPORARY_SUFFIX,
    });
    await rename(file + TEMPORARY_SUFFIX, file);
    this.log.info(`made a new server certificate for ${names.join(', ')}; clients that encrypt must trust ${file}`);
  }

  private fits(file: string, applicationUri: string, names: readonly string[]): boolean {
    try {
      const certificate = readCertificate(file);
      return (
        certificate.checkPrivateKey(createPrivateKey(readFileSync(this.privateKey))) &&
        (certificate.subjectAltName ?? '').split(', ').includes(`URI:${applicationUri}`) &&
        names.every((name) => (isIP(name) === 0 ? certificate.checkHost(name) : certificate.checkIP(name)))
      );
    } catch {
      return false;
    }
  }

  private async judge(chain: Chain): Promise<StatusCode> {
    await this.reloadCertificates();
    const status = await super.checkCertificate(chain);
    if (status.isGood()) return status;
    await forgetOldRejected(this.stateDir);
    const thumbprint = thumbprintOf(new X509Certificate([chain].flat()[0]));
    const advice =
      status.name === 'BadCertificateUntrusted' ? `. To admit it: stereogate certificate trust ${thumbprint}` : '';
    const warning = `refused a client's certificate: ${status.name}${advice}`;
    // A PLC tries again every few seconds.
    if (warning !== this.lastWarning) this.log.warn(warning);
    this.lastWarning = warning;
    return status;
  }
}
