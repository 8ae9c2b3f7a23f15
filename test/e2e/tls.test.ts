import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { describe } from 'vitest';
import { test } from '../support/fixtures.ts';
import { freePort } from '../support/ports.ts';

function makeCertificate(fleet, name) {
  const [cert, key] = [join(fleet.dir, `${name}.pem`), join(fleet.dir, `${name}.key`)];
  const subject = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-out', cert, '-keyout', key, ...subject],
    { stdio: 'pipe' },
  );
  return { cert, key, flags: ['--tls-cert', cert, '--tls-key', key] };
}

async function offLoopback(fleet, scheme) {
  fleet.port ||= await freePort();
  return ['--listen', `0.0.0.0:${fleet.port}`, '--public-url', `${scheme}://127.0.0.1:${fleet.port}`];
}

/** The fingerprint of what the hub serves for a name, once that has been verified. */
async function served(fleet, servername, caFile = join(fleet.hubDir, 'ca.pem')) {
  const socket = connect({ host: '127.0.0.1', port: fleet.port, servername, ca: readFileSync(caFile) });
  await once(socket, 'secureConnect');
  const { fingerprint256 } = socket.getPeerCertificate();
  socket.destroy();
  return `SHA256:${fingerprint256.replaceAll(':', '').toLowerCase()}`;
}

describe.concurrent('TLS', () => {
  test('off loopback it comes from its own authority, which the join token pins', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(await offLoopback(fleet, 'https'), { env: { DROVER_INSECURE_HTTP: '0' } });
    await fleet.addAgent('pinned');
    await fleet.hub.kill();
    await fleet.startHub();
    expect((await fleet.cli(['run', '--on', 'all', '--', 'true'])).stderr).toContain('2 completed');

    const remote = {
      DROVER_DATA: '',
      DROVER_URL: fleet.url,
      DROVER_TOKEN: fleet.token,
      NODE_TLS_REJECT_UNAUTHORIZED: '0',
    };
    expect((await fleet.cli(['servers'], { env: remote })).stderr).toMatch(
      /certificate is not trusted.*--ca/,
    );
    expect(
      (await fleet.cli(['servers', '--ca', join(fleet.hubDir, 'ca.pem')], { env: remote })).stdout,
    ).toContain('pinned');
    const plain = { ...remote, DROVER_URL: fleet.url.replace('https', 'http') };
    expect((await fleet.cli(['run', '--', 'true'], { env: plain })).stderr).toContain(
      'If it serves TLS, use https://',
    );
  });

  test('plain HTTP there takes --insecure-http', async ({ fleet, expect }) => {
    const flags = await offLoopback(fleet, 'http');
    const refused = await fleet.cli(['hub', ...flags, '--public-url', 'http://hub.example']);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('add --insecure-http') });
    await fleet.startHub([...flags, '--no-agent', '--insecure-http']);
    expect(await (await fetch(`http://127.0.0.1:${fleet.port}/readyz`)).text()).toBe('ok');
  });

  test('an agent refuses another hub at the same address', async ({ fleet, expect }) => {
    await fleet.startHub([...(await offLoopback(fleet, 'https')), '--no-agent']);
    const agent = await fleet.addAgent('one', { env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' } });
    await fleet.hub.kill();
    fleet.hubDir = join(fleet.dir, 'impostor');
    await fleet.startHub();
    await agent.process.printed(/certificate is not trusted/);
    expect((await fleet.api('/audit-logs')).items).toEqual([]);
  });

  test("the user's own certificate, as Windows saves it, is replaced with no restart and no agent stranded", async ({
    fleet,
    expect,
  }) => {
    const [mine, next] = [makeCertificate(fleet, 'mine'), makeCertificate(fleet, 'next')];
    for (const path of [mine.cert, mine.key])
      writeFileSync(path, `\ufeff${readFileSync(path, 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le');
    await expect(fleet.startHub(['--tls-cert', mine.cert, '--tls-key', next.key])).rejects.toThrow(
      'does not belong to',
    );
    await fleet.startHub(mine.flags);
    const agent = await fleet.addAgent('one');

    copyFileSync(next.cert, mine.cert);
    expect((await fleet.cli(['certificates', 'renew', '127.0.0.1'])).stderr).toMatch(
      /does not belong to.*The present one stays/,
    );
    copyFileSync(next.key, mine.key);
    const { certificate } = await fleet.api('/certificates/127.0.0.1/renew', { method: 'POST' });
    expect(await served(fleet, undefined, next.cert)).toBe(certificate.fingerprint);
    await agent.process.kill();
    await agent.start();
    expect((await fleet.run({ command: 'true', on: 'all' })).counts.completed).toBe(2);
    await fleet.addAgent('later');
  });

  test('certificates are generated, renewed and deleted while agents stay connected', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub([...(await offLoopback(fleet, 'https')), '--no-agent']);
    const agent = await fleet.addAgent('one');
    const cli = async (...args) => JSON.parse((await fleet.cli(['certificates', ...args, '--json'])).stdout);
    expect((await cli('suggest')).suggestions).toEqual(expect.arrayContaining(['localhost', '127.0.0.1']));
    await expect(served(fleet, 'hub.example')).rejects.toThrow('does not match');

    const { certificate, tlsUpgraded } = await cli('generate', 'Hub.Example', '*.apps.example', '192.0.2.7');
    expect([certificate.sans, tlsUpgraded]).toEqual([['hub.example', '*.apps.example', '192.0.2.7'], true]);
    expect([await served(fleet, 'hub.example'), await served(fleet, 'a.apps.example')]).toEqual([
      certificate.fingerprint,
      certificate.fingerprint,
    ]);
    expect(await cli()).toMatchObject([
      certificate,
      { source: 'built-in', sans: expect.arrayContaining(['192.0.2.7']) },
    ]);
    const renewed = (await cli('renew', 'hub.example')).certificate;
    expect([await served(fleet, 'hub.example'), await cli('show', 'hub.example')]).toEqual([
      renewed.fingerprint,
      renewed,
    ]);
    expect(renewed.fingerprint).not.toBe(certificate.fingerprint);
    await cli('delete', 'hub.example');
    await expect(served(fleet, 'hub.example')).rejects.toThrow('does not match');
    expect((await fleet.cli(['certificates', 'delete', 'hub.drover.internal'])).stderr).toContain(
      'Only a generated',
    );

    expect(agent.process.stderr).not.toContain('Lost the hub');
    await fleet.hub.kill();
    await fleet.startHub(['--no-agent', ...makeCertificate(fleet, 'bought').flags]);
    await fleet.untilStatus('one', 'online');
  });
});
