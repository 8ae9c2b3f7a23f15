import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Process } from '../../support/process.ts';
import { until } from '../../support/until.ts';
import type { Lab } from './lab.ts';
import { SERVER_IMAGE } from './settings.ts';
import { system } from './system.ts';
import { visit } from './visitor.ts';

const DNS = '127.0.0.1:8053';
const PORTS = { acme: 14000, management: 15000, dnsManagement: 8055 };

/** Let's Encrypt's test CA, on a host of its own: its HTTP-01 challenges have to pass a server's firewall. */
export class Pebble {
  /** Verifies the certificates that it issues. */
  root = '';

  private constructor(
    private readonly address: string,
    /** Verifies its own HTTPS. */
    readonly certificate: string,
    readonly process: Process,
  ) {}

  static async start(lab: Lab): Promise<Pebble> {
    const { address, prefix } = await lab.network.addHost();
    const dir = mkdtempSync(join(lab.dir, 'pebble-'));
    const [certificate, privateKey] = [join(dir, 'cert.pem'), join(dir, 'key.pem')];
    await system(
      ...['openssl', 'req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'],
      ...['-subj', '/CN=pebble', '-addext', `subjectAltName=IP:${address}`],
      ...['-out', certificate, '-keyout', privateKey],
    );
    const settings = {
      listenAddress: `${address}:${PORTS.acme}`,
      managementListenAddress: `${address}:${PORTS.management}`,
      certificate,
      privateKey,
      httpPort: 80,
      tlsPort: 443,
      certificateValidityPeriod: 90 * 24 * 60 * 60,
    };
    writeFileSync(join(dir, 'pebble.json'), JSON.stringify({ pebble: settings }));

    const unused = ['-defaultIPv4=', '-defaultIPv6=', '-http01=', '-https01=', '-tlsalpn01='];
    lab.spawn([`${SERVER_IMAGE}/usr/bin/pebble-challtestsrv`, `-dns01=${DNS}`, ...unused], { prefix });
    const started = lab.spawn(
      [`${SERVER_IMAGE}/usr/bin/pebble`, '-config', join(dir, 'pebble.json'), '-dnsserver', DNS],
      {
        prefix,
        env: { PEBBLE_VA_NOSLEEP: '1', PEBBLE_WFE_NONCEREJECT: '0', PEBBLE_AUTHZREUSE: '0' },
      },
    );

    const pebble = new Pebble(address, readFileSync(certificate, 'utf8'), started);
    await started.printed(/ACME directory available/);
    const url = `https://${address}:${PORTS.management}/roots/0`;
    pebble.root = (await until(() => visit(address, url, { ca: pebble.certificate }))).text;
    return pebble;
  }

  get directory(): string {
    return `https://${this.address}:${PORTS.acme}/dir`;
  }

  /** How many certificates have been asked for. */
  get orders(): number {
    return this.process.stdout.match(/Added order /g)?.length ?? 0;
  }

  async addDomain(name: string, address: string): Promise<void> {
    const body = JSON.stringify({ host: name, addresses: [address] });
    const url = `http://${this.address}:${PORTS.dnsManagement}/add-a`;
    await until(async () => (await visit(this.address, url, { method: 'POST', body })).status === 200);
  }
}
