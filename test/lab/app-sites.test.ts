/** The steps around nginx, the firewall and certbot. The app is a server that the test starts. */
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { fillDirectives } from '../../agent/provision/site/nginx/syntax.ts';
import { awkwardText } from '../support/arbitraries.ts';
import { appOf, Provisioner } from '../support/provision.ts';
import { until } from '../support/until.ts';
import { AppServer } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';
import type { Snapshot } from './support/server-snapshot.ts';

const ECHO = `require('http').createServer((request, response) => {
  request.resume().on('end', () => response.end(JSON.stringify({ url: request.url, ...request.headers })));
}).listen(9000, '127.0.0.1')`;
/** Pebble has no rate limits. */
const LIMITED_CA = `const { readFileSync: read, appendFileSync } = require('fs');
const at = 'https://127.0.0.1:9443';
require('https').createServer({ key: read('/tmp/ca.key'), cert: read('/tmp/ca.pem') }, ({ url }, response) => {
  appendFileSync('/tmp/asked', url + '\\n');
  const [status, body] = {
    '/dir': [200, { newNonce: at + '/nonce', newAccount: at + '/account', newOrder: at + '/order', meta: {} }],
    '/nonce': [200, {}],
    '/account': [201, { status: 'valid' }],
    '/order': [429, { type: 'urn:ietf:params:acme:error:rateLimited', detail: 'too many certificates, retry after 2030-01-01' }],
  }[url];
  const type = status === 429 ? 'application/problem+json' : 'application/json';
  response.writeHead(status, { 'content-type': type, 'replay-nonce': 'AAAA', location: at + '/me' }).end(JSON.stringify(body));
}).listen(9443, '127.0.0.1')`;
const CERTBOTS = /letsencrypt/;
const SITE = '/etc/nginx/sites-available/zz-drover-app-demo.conf';

let server: AppServer;
let apps: Provisioner;
let clean: Snapshot;

sharedLab(async (lab) => {
  server = await AppServer.start(lab, { acme: true });
  apps = new Provisioner(server.host);
  server.trustAcme();
  await server.addDomain('demo.example.test');
  server.writeFile('/srv/echo.js', ECHO);
  await server.sh(`systemd-run --unit=echo node /srv/echo.js
    cp -a /etc/nginx /srv/nginx && ufw allow 22/tcp && ufw --force enable
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=old -keyout /srv/old.key -out /srv/old.pem`);
  clean = await server.snapshot(CERTBOTS);
});

afterEach(() =>
  server.sh(
    'rm -rf /etc/nginx && cp -a /srv/nginx /etc/nginx && systemctl reset-failed && systemctl restart nginx',
  ),
);

function site(
  values = {},
  { name = 'demo', proxy = {}, steps = ['site', 'certificate', 'reload'], ...fields } = {},
) {
  return appOf(
    {
      proxy: { port: 9000, ...proxy },
      methods: [{ id: 'a', type: 'script', script: ':', steps }],
      ...fields,
    },
    { name, values: { domain: `${name}.example.test`, port: '9000', tls: 'self-signed', ...values } },
  );
}
const rulesFor = (name, ...ports) =>
  appOf(
    {
      publicPorts: ports.map((port) => ({ port })),
      methods: [{ id: 'a', type: 'script', script: ':', steps: ['firewall'] }],
    },
    { name },
  );

async function succeeds(action) {
  const result = await action;
  expect(result.exitCode, `${result.reason}\n${result.output}`).toBe(0);
  return result;
}
/** From the server itself, so whatever the firewall says. */
const get = (url) => server.sh(`curl -sk --connect-to ::127.0.0.1: '${url}'`);
const addSite = (path, text) => {
  server.writeFile(`/etc/nginx/${path}`, text);
  return server.sh('systemctl restart nginx');
};
const OLD_TLS = 'listen 443 ssl; ssl_certificate /srv/old.pem; ssl_certificate_key /srv/old.key;';

test('a site passes requests on faithfully, is repeated harmlessly, and goes without a trace', async () => {
  const steps = ['firewall', 'site', 'certificate', 'reload', 'health'];
  const app = site({}, { steps, proxy: { websocket: true, maxBody: '1KB' }, health: { path: '/up' } });
  const plan = await apps.plan(app);
  expect(await server.changesSince(clean, CERTBOTS)).toEqual([]);
  await succeeds(apps.apply(app));
  const planned = plan.steps.flatMap(({ changes }) => changes).findLast(({ path }) => path === SITE);
  expect(await server.sh(`cat ${SITE}`)).toBe(planned.content);

  const visit = (path, options = {}) =>
    server.visit(`https://demo.example.test${path}`, { ca: false, ...options });
  const forged = {
    'x-forwarded-for': 'forged',
    'x-real-ip': 'forged',
    'x-forwarded-proto': 'forged',
    'x-forwarded-host': 'forged',
    forwarded: 'forged',
  };
  const { text, certificate } = await visit('/a%2Fb//c%20?d=%26', { headers: { ...forged, upgrade: 'h2c' } });
  expect(text).not.toMatch(/forged|h2c/);
  expect(JSON.parse(text)).toMatchObject({
    url: '/a%2Fb//c%20?d=%26',
    host: 'demo.example.test',
    'x-forwarded-proto': 'https',
  });
  expect(certificate.subjectaltname).toBe('DNS:demo.example.test');
  expect(JSON.parse((await visit('/', { headers: { upgrade: 'WebSocket' } })).text)).toMatchObject({
    upgrade: 'websocket',
    connection: 'upgrade',
  });
  expect((await visit('/', { method: 'PUT', body: 'x'.repeat(1025) })).status).toBe(413);
  expect((await visit('/', { headers: { host: 'other.example.test' } })).status).toBe(421);
  expect((await visit('/.well-known/drover-site')).status).toBe(404);
  expect((await server.visit('http://demo.example.test/a%2Fb')).headers.location).toBe(
    'https://demo.example.test/a%2Fb',
  );
  expect((await server.attempt('nginx -t')).stderr).not.toContain('warn');

  const installed = await server.snapshot(/journal/);
  await succeeds(apps.apply(app));
  expect(await server.changesSince(installed, /journal/)).toEqual([]);

  await succeeds(apps.uninstall(app));
  expect(await server.changesSince(clean, CERTBOTS)).toEqual([]);
  expect(await get('http://demo.example.test/')).toContain('Welcome to nginx');
});

test('a site that nginx refuses is never where nginx looks, and the others go on', async () => {
  const first = site({ tls: 'none' }, { name: 'first' });
  await succeeds(apps.apply(first));
  const broken = await apps.apply(site({}, { proxy: { directives: 'no_such_thing on;' } }));
  expect(broken.reason).toContain('nginx does not accept the site: unknown directive "no_such_thing"');
  expect(broken.output).not.toContain('Write ');

  const taken = await apps.apply(site({ domain: 'first.example.test' }));
  expect(taken.reason).toMatch(/first.example.test is served already, by \S+zz-drover-app-first.conf/);

  server.writeFile('/etc/nginx/conf.d/typo.conf', 'sever {}');
  const refused = await apps.apply(site());
  expect(refused.reason).toMatch(/fails "nginx -t" as it is.*"sever" in \/etc\/nginx\/conf.d\/typo.conf:1/);

  await server.sh('rm /etc/nginx/conf.d/typo.conf && systemctl restart nginx');
  expect(await get('http://first.example.test/')).toContain('first.example.test');
  await succeeds(apps.uninstall(first));
  expect(await server.changesSince(clean, CERTBOTS)).toEqual([]);
});

test('a reload that nginx does not take is a failure', async () => {
  server.writeFile('/etc/nginx/conf.d/clash.conf', 'server { listen 127.0.0.1:9000; }');
  const failed = await apps.apply(site({ tls: 'none' }));
  expect(failed.reason).toMatch(/nginx reload failed.*Address already in use/);
  expect(failed.exitCode, failed.reason).toBe(10);
  await server.sh('rm /etc/nginx/conf.d/clash.conf');
  expect(await server.changesSince(clean, CERTBOTS)).toEqual([]);
});

const OLD_SITE = `server { listen 80; ${OLD_TLS} server_name old; return 200 old; }`;
test.for([
  { layout: 'Debian', http: 'include sites-enabled/*;', old: 'sites-enabled/www', folder: 'sites-enabled' },
  {
    layout: 'Alpine',
    top: 'include conf.d/*.conf;',
    http: 'include http.d/*.conf;',
    old: 'http.d/www.conf',
    folder: 'http.d',
  },
  {
    layout: 'nginx.org',
    http: 'include /etc/nginx/conf.d/*.conf;',
    old: 'conf.d/www.conf',
    folder: 'conf.d',
  },
  { layout: 'RHEL', http: `include /etc/nginx/conf.d/*.conf;\n${OLD_SITE}`, folder: 'drover-sites' },
  { layout: 'Arch', http: OLD_SITE, folder: 'drover-sites' },
])(
  'in the layout of $layout, the site is loaded and the default server stays',
  async ({ top = '', http, old, folder }) => {
    await server.sh('rm /etc/nginx/sites-enabled/*');
    if (old) server.writeFile(`/etc/nginx/${old}`, OLD_SITE);
    await addSite('nginx.conf', `pid /run/nginx.pid;\n${top}\nevents {}\nhttp {\n${http}\n}`);
    const before = await server.snapshot();

    await succeeds(apps.apply(site()));
    expect(await server.sh(`ls /etc/nginx/${folder}`)).toContain('zz-drover-app-demo.conf');
    expect(await get('https://demo.example.test/')).toContain('"x-forwarded-proto":"https"');
    expect([await get('http://unknown/'), await get('https://unknown/')]).toEqual(['old', 'old']);
    await succeeds(apps.uninstall(site()));
    expect(await server.changesSince(before)).toEqual([]);
  },
);

test('a very long name, sites bound to one address, and a stopped nginx', async () => {
  await server.sh('rm /etc/nginx/sites-enabled/*');
  await addSite('conf.d/old.conf', `server { listen ${server.address}:80; return 200 old; }`);
  await server.sh('systemctl disable --now nginx');
  const before = await server.snapshot();
  const domain = `${'a'.repeat(63)}.${'b'.repeat(63)}.example.test`;

  await succeeds(apps.apply(site({ domain })));
  expect(await server.sh(`curl -s --connect-to ::${server.address}: http://${domain}/`)).toContain('301');
  expect(await get(`https://${domain}/`)).toContain(domain);
  expect(await server.sh('systemctl is-enabled nginx')).toBe('enabled\n');
  await succeeds(apps.uninstall(site({ domain })));
  expect(await server.changesSince(before)).toEqual([]);
  await server.sh('systemctl enable nginx');
});

test('a setting in a directive reaches nginx as it is, within its argument', async () => {
  const values = fc.sample(
    awkwardText.filter((text) => !text.includes('$')),
    100,
  );
  values.push('a; return 200 b', '"; } location /x { return 200 "', "'; #");
  const forms = ['<{{v}}>', '"<{{v}}>"', "'<{{v}}>'"];
  const locations = values.map((v, index) =>
    fillDirectives(`location = /${index} { return 200 ${forms[index % 3]}; }`, { v }),
  );
  await addSite('conf.d/values.conf', `server { listen 81; ${locations.join('\n')} }`);
  const answers = await server.sh(`curl -s 'http://127.0.0.1:81/[0-${values.length - 1}]'`);
  expect(answers).toBe(values.map((value) => `<${value}>`).join(''));
});

test('the CA is asked once, HTTPS lasts through a failed change of domain, and a renewal reaches visitors', async () => {
  const steps = ['firewall', 'site', 'certificate', 'reload'];
  const app = site(
    { tls: 'letsencrypt', email: 'me@example.test', acmeServer: server.pebble.directory },
    { steps },
  );
  const serial = async () => (await server.visit('https://demo.example.test/')).certificate.serialNumber;
  expect(JSON.stringify(await apps.plan(app))).toContain('terms of service');
  await succeeds(apps.apply(app));
  const first = await serial();

  let meanwhile: Promise<string> | undefined;
  const onOutput = (output) => {
    if (output.includes('Obtain a certificate')) meanwhile ??= serial();
  };
  const moved = await apps.apply(site({ tls: 'letsencrypt', domain: 'nowhere.example.test' }, { steps }), {
    onOutput,
  });
  expect(moved.reason).toMatch(/the CA cannot (find|reach) nowhere.example.test/);
  expect([await meanwhile, await serial()]).toEqual([first, first]);

  await succeeds(apps.uninstall(app));
  expect(await server.changesSince(clean, CERTBOTS)).toEqual([]);

  // With no schedule, as on RHEL.
  await server.sh('systemctl stop certbot.timer');
  expect((await succeeds(apps.apply(app))).output).toContain('is used again');
  expect([server.pebble.orders, await serial()]).toEqual([2, first]);
  await server.sh(
    'systemctl is-active drover-certbot.timer && systemd-analyze verify /etc/systemd/system/drover-certbot.*',
  );
  await server.sh('certbot renew --force-renewal --no-random-sleep-on-renew');
  await until(async () => (await serial()) !== first);
  await succeeds(apps.uninstall(app));
  await server.sh('systemctl start certbot.timer');
  expect(await server.changesSince(clean, CERTBOTS)).toEqual([]);
});

test("an admin's own certificate is used, and is still renewed through its own webroot", async () => {
  await server.addDomain('mine.example.test');
  const certbot = 'certbot --non-interactive --cert-name theirs';
  await server.sh(`ufw allow 80/tcp
    ${certbot} certonly --agree-tos --register-unsafely-without-email --webroot -w /var/www/html -d mine.example.test`);
  const app = site({ tls: 'letsencrypt' }, { name: 'mine' });
  expect((await succeeds(apps.apply(app))).output).toContain('The certificate theirs is valid');
  await server.sh(`${certbot} renew --force-renewal --no-random-sleep-on-renew && ufw delete allow 80/tcp`);
  await succeeds(apps.uninstall(app));
});

test("it waits for certbot's lock, and shows a rate limit without asking again", async () => {
  server.writeFile('/usr/lib/limited-ca.js', LIMITED_CA);
  await server.sh(`cd /tmp
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=ca -addext subjectAltName=IP:127.0.0.1 -keyout ca.key -out ca.pem
    cat ca.pem >>/etc/ssl/certs/ca-certificates.crt
    systemd-run --unit=limited-ca node /usr/lib/limited-ca.js
    systemd-run --unit=lock python3 -c "import fcntl, time; f = open('/etc/letsencrypt/.certbot.lock', 'w'); fcntl.lockf(f, fcntl.LOCK_EX); time.sleep(999)"
    until [ -e /etc/letsencrypt/.certbot.lock ] && curl -s https://127.0.0.1:9443/dir; do sleep 0.1; done`);
  let released: Promise<string> | undefined;
  const onOutput = (output) => {
    if (output.includes('Waiting for the other certbot')) released ??= server.sh('systemctl stop lock');
  };

  // The valid certificate that the server has for this domain is another CA's.
  const failed = await apps.apply(site({ tls: 'letsencrypt', acmeServer: 'https://127.0.0.1:9443/dir' }), {
    onOutput,
  });
  expect(await released).toBe('');
  expect(failed.reason).toMatch(/rate limit is reached \(.*retry after 2030-01-01\)/);
  expect(await server.sh('grep -c /order /tmp/asked')).toBe('1\n');
});

test("ufw's own rules stay, shared ones go with the last app, and a dropped port closes", async () => {
  await server.sh("ufw deny 7001/tcp && ufw limit 7002/tcp && ufw allow 7003/tcp comment 'mine'");
  const added = async () => (await server.sh('ufw show added')).match(/\d+(?=\/tcp comment 'Drover')/g);
  const before = await server.snapshot();

  const { output } = await succeeds(apps.apply(rulesFor('one', 7001, 7002, 7003, 7004, 7005)));
  expect(output).toContain('Warning: ufw has the rule "deny 7001/tcp"');
  await succeeds(apps.apply(rulesFor('two', 7004)));
  expect(await added()).toEqual(['7004', '7005']);
  expect(await server.knock(7005)).toBe('refused');

  const { changeId } = await succeeds(apps.apply(rulesFor('one', 7006)));
  expect(await added()).toEqual(['7004', '7006']);
  await succeeds(apps.rollBack(rulesFor('one', 7006), changeId));
  expect(await added()).toEqual(['7004', '7005']);
  await succeeds(apps.uninstall(rulesFor('one', 7004)));
  expect(await added()).toEqual(['7004']);
  await succeeds(apps.uninstall(rulesFor('two', 7004)));
  expect(await server.changesSince(before)).toEqual([]);
});

test('an inactive ufw stays so but gets the rules, and one that SSH has come to need is kept', async () => {
  await server.sh('ufw disable');
  await succeeds(apps.apply(rulesFor('one', 7007, 7008)));
  expect(await server.sh('ufw status')).toContain('inactive');
  await server.sh("ufw --force enable && echo 'Port 7007' >/etc/ssh/sshd_config.d/moved.conf");
  await succeeds(apps.uninstall(rulesFor('one', 7007)));
  expect((await server.sh('ufw show added')).match(/700[78]/g)).toEqual(['7007']);
});
