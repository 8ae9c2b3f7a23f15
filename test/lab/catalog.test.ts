import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ShippedTemplates } from '../../hub/catalog/shipped.ts';
import { fill, variableOf } from '../../shared/catalog/placeholders.ts';
import { checkSettings, generatePassword, settingsOf } from '../../shared/catalog/settings.ts';
import { Provisioner } from '../support/provision.ts';
import { AppServer, WEB_APP } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';
import { succeeded } from './support/system.ts';

const AWKWARD = ` A1 'it' "is" $HOME \${x} $$ \`id\` \\n %i #: {{url}} & = +`;
const PASSWORDS = [`${AWKWARD}\né\t`, AWKWARD];

const shipped = new ShippedTemplates();
const templates = shipped.ids.map((id) => shipped.find(id).template);

let server: AppServer;
const lab = sharedLab(async (lab) => {
  [server] = await Promise.all([AppServer.start(lab, { docker: true }), lab.startHub()]);
  server.useCompose(2);
  await server.joinAsAgent('web-1');
});

/** Each password is the most awkward one that its setting takes. */
function valuesFor(template, method, given = {}): Record<string, string> {
  const settings = settingsOf(template, method);
  const site = { domain: `${template.id}.example.test`, tls: 'self-signed', ...given };
  const asked = Object.entries(site).filter(([key]) => settings.some((setting) => setting.key === key));
  const { values, toGenerate, faults } = checkSettings(settings, Object.fromEntries(asked));
  expect(faults).toEqual([]);
  for (const setting of toGenerate) {
    const isTaken = (text) => checkSettings([setting], { [setting.key]: text }).faults.length === 0;
    values[setting.key] = PASSWORDS.find(isTaken) ?? generatePassword(setting);
  }
  return values;
}

/** A plan hides passwords, so they go in as plain values. */
async function plan({ methods, ...template }, method, values) {
  const provisioner = new Provisioner(server.host, {
    runtimes: { docker: { socket: '/var/run/docker.sock' } },
  });
  const recipe = { project: 'default', name: template.id, template, method, values, passwords: [] };
  const { steps } = await provisioner.plan({ recipe, passwords: {} });
  const failing = steps.filter(({ problem }) => problem);
  // This server has no cluster.
  expect(failing).toMatchObject(method.type === 'kubernetes' ? [{ step: 'preflight' }] : []);
  return steps.flatMap(({ changes }) => changes);
}

describe('the shipped templates', () => {
  const services = templates.filter(({ methods }) => methods[0].type === 'compose');

  test('give files that nginx, both Composes and systemd take, with every password as it is', async () => {
    const written: string[] = [];
    await server.sh('openssl req -x509 -newkey ed25519 -nodes -subj /CN=lab -keyout /tmp/pem -out /tmp/pem');
    await Promise.all(
      services.map(async (template) => {
        const [method] = template.methods;
        const values = valuesFor(template, method, { sshPort: 2222 });
        const changes = await plan(template, method, values);
        const files = new Map(
          changes.flatMap((it) => (it.content === undefined ? [] : [[it.path, it.content]])),
        );
        for (const [path, content] of files) server.writeFile(path, content);
        written.push(...files.keys());

        const url = `https://${values.domain}`;
        const filled = (text) => fill(text, { ...values, url, secure: 'true' });
        for (const compose of ['docker-compose', 'docker compose']) {
          const read = await server.sh(`${compose} -f /opt/drover-apps/${template.id}/compose.yaml config`);
          for (const [name, { environment = {} }] of Object.entries(method.compose.services)) {
            // Each prints a file that it could read again, so with dollar signs doubled.
            const wanted = Object.entries(environment).map(([key, text]) => [
              key,
              filled(text).split('$').join('$$'),
            ]);
            expect(parse(read, { version: '1.1' }).services[name].environment ?? {}).toMatchObject(
              Object.fromEntries(wanted),
            );
          }
        }
        for (const { path, text } of method.files)
          expect(files.get(`/opt/drover-apps/${template.id}/${path}`)).toBe(filled(text));
      }),
    );

    const sites = written.filter((path) => path.startsWith('/etc/nginx/')).join(' ');
    const units = written.filter((path) => path.endsWith('.service'));
    const loaded = await server.sh(`
      sed -n 's/^ *ssl_certificate\\(_key\\)\\? "\\?\\([^";]*\\).*/\\2/p' ${sites} | xargs -n1 install -D /tmp/pem
      ln -s ${sites} /etc/nginx/sites-enabled/
      nginx -t && nginx -T`);
    for (const { id } of services)
      expect(loaded).toMatch(new RegExp(`443 ssl[^}]*server_name ${id}.example.test;`));
    expect(units).toHaveLength(8);
    expect(await server.attempt(`systemd-analyze verify ${units.join(' ')}`)).toMatchObject({
      code: 0,
      stderr: '',
    });
    await server.sh(
      `for site in ${sites}; do rm "/etc/nginx/sites-enabled/\${site##*/}"; done; rm ${written.join(' ')}`,
    );
  });

  test.each([
    ['htop', /apt-get .*install .*htop/s],
    ['lazydocker', /v0\.\d+\.\d+\/lazydocker_[\d.]+_Linux_/],
    ['neovim', /v0\.\d+\.\d+\/nvim-linux-/],
  ])('have a plan for %s', async (id, command) => {
    const { template } = shipped.find(id);
    expect(JSON.stringify(await plan(template, template.methods[0], {}))).toMatch(command);
  });

  test.each(['open-webui', 'vaultwarden'])('have a workload for %s', async (id) => {
    const { template } = shipped.find(id);
    const method = template.methods.find(({ type }) => type === 'kubernetes');
    const changes = await plan(template, method, valuesFor(template, method));
    const { content } = changes.find(({ kind }) => kind === 'workload');
    expect(content).toContain(`https://${id}.example.test`);
  });

  test("make the real Gitea's admin, once", async () => {
    const { template } = shipped.find('gitea');
    const [method] = template.methods;
    const values = { ...valuesFor(template, method), url: 'https://git.example.test' };
    const dir = join(lab.dir, 'gitea');
    // As the image does with these variables.
    const ini = Object.entries(method.compose.services.app.environment).map(([name, text]) => {
      const [, section, key] = name.split('__');
      return `[${section}]\n${key} = ${fill(text, values)}`;
    });
    chmodSync(lab.dir, 0o755);
    mkdirSync(join(dir, 'conf'), { recursive: true });
    writeFileSync(join(dir, 'conf/app.ini'), `${ini.join('\n')}\n[cron.update_checker]\nENABLED = false\n`);
    symlinkSync(`${process.env.LAB_GITEA}/gitea`, join(dir, 'gitea'));
    execFileSync('chown', ['-R', '-h', 'nobody', dir]);
    const variables = Object.entries(values).map(([key, value]) => [variableOf(key), value]);
    const places = { HOME: dir, GITEA_WORK_DIR: dir, GITEA_CUSTOM: dir, PATH: `${dir}:${process.env.PATH}` };
    const asNobody = (...command: string[]) =>
      lab.spawn(command, {
        prefix: [...lab.hubHost.prefix, 'setpriv', '--reuid=nobody', '--regid=nogroup', '--clear-groups'],
        env: { ...Object.fromEntries(variables), ...places, USER: 'nobody' },
      }).finished;
    const setUp = () => succeeded(asNobody('sh', '-ec', `compose() { shift 5; "$@"; }\n${method.setup}`));
    const ask = (path, ...flags) =>
      succeeded(asNobody('curl', '-s', ...flags, `http://127.0.0.1:3000${path}`));

    await Promise.race([succeeded(asNobody('gitea', 'web')), setUp()]);
    const admin = JSON.parse(await ask('/api/v1/user', '-u', `gitadmin:${values.adminPassword}`));
    expect(admin).toMatchObject({ is_admin: true, html_url: 'https://git.example.test/gitadmin' });
    expect(await ask('/user/sign_up')).toContain('Registration is disabled');
    expect(await setUp()).toBe('It has an admin already.\n');
  });
});

test('the smoke test passes an app that works, fails one that does not, and leaves neither behind', async () => {
  const head = { name: 'Lab', description: 'For the lab', category: 'service', version: '1' };
  const app = { image: `${WEB_APP.image}:1`, ports: [`{{port}}:${WEB_APP.port}`], volumes: ['data:/data'] };
  const works = {
    ...{ id: 'works', proxy: { port: 8081 }, health: { path: WEB_APP.health } },
    detect: [{ type: 'container', value: 'lab/web' }],
    methods: [{ id: 'compose', type: 'compose', compose: { services: { app }, volumes: { data: {} } } }],
  };
  const broken = {
    id: 'broken',
    methods: [{ id: 'script', type: 'script', script: 'echo no luck; exit 3' }],
  };
  for (const fields of [works, broken])
    await lab.api('/catalog', { method: 'POST', body: { text: JSON.stringify({ ...head, ...fields }) } });

  const script = fileURLToPath(new URL('../../scripts/smoke-catalog.ts', import.meta.url));
  const node = [
    process.execPath,
    '--import',
    fileURLToPath(new URL('../../node_modules/tsx/dist/loader.mjs', import.meta.url)),
  ];
  const smoke = lab.spawn([...node, script, '--on', 'web-1', 'broken', 'works'], {
    prefix: lab.hubHost.prefix,
  });
  const { code, stdout, stderr } = await smoke.finished;
  expect(stderr).toMatch(/^broken .*\n {2}install: .*no luck.*\nworks .*\n$/);
  expect(stdout).toMatch(/^FAILED {2}broken .*\nok +works .*\n1 of 2 passed on web-1\.\n$/);
  expect(code).toBe(1);
  expect((await lab.api('/installs')).items).toEqual([]);
  expect(
    await server.sh('docker ps -aq; docker volume ls -q; find /etc/nginx /etc/systemd -name "*smoke*"'),
  ).toBe('');
});
