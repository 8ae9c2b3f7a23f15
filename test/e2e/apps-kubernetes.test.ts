// The Kubernetes method, against the stand-in.
import { afterAll, beforeAll, expect } from 'vitest';
import { MANAGED } from '../../agent/runtimes/kubernetes/objects.ts';
import { FAILED_CLEANLY } from '../../shared/catalog/operations.ts';
import { IDLE } from '../support/conformance/trial.ts';
import { Site } from '../support/kubernetes/site.ts';
import { StandIn } from '../support/kubernetes/stand-in/stand-in.ts';
import { appOf } from '../support/provision.ts';
import { test } from '../support/scratch-server.ts';

let standIn: StandIn;
let site: Site;
beforeAll(async () => {
  standIn = await StandIn.start();
  site = await Site.open(standIn.kubeconfig, 'busybox:1.36');
});
afterAll(async () => {
  await site.close();
  standIn.close();
});

const appsOn = (server) =>
  server.with({ kubernetes: { kubeconfig: site.kubeconfig, namespaces: [site.namespace] } });
const namesOf = async (kind: string) =>
  (await site.get(kind)).items.map(({ metadata }) => metadata.name).sort();

function shop(name: string, keys: string[], password = 'unused') {
  const base = { image: site.image, command: ['sh', '-c', IDLE] };
  const known = {
    db: { ...base, ports: [5432], mounts: ['data:/data'] },
    web: { ...base, env: { URL: 'db://u:{{password}}@{{name}}-db', MODE: 'plain' } },
    cache: base,
  };
  const workloads = Object.fromEntries(keys.map((key) => [key, known[key]]));
  return appOf({ methods: [{ id: 'a', type: 'kubernetes', workloads }] }, { name, passwords: { password } });
}

test('a rollback brings back the earlier workloads and Secrets, and only a purge takes the volumes', async ({
  server,
}) => {
  const apps = appsOn(server);
  const url = async () =>
    Buffer.from((await site.get('secrets/shop-web.drover')).data.URL, 'base64').toString();
  const first = shop('shop', ['db', 'web'], 'first $(A) "word"');
  expect(await apps.apply(first)).toMatchObject({ exitCode: 0 });
  expect(await namesOf('services')).toEqual(['shop-db']);
  expect(JSON.stringify(await site.get('deployments'))).not.toContain('first');

  const second = shop('shop', ['web', 'cache'], 'second');
  const { changeId } = await apps.apply(second);
  expect(await namesOf('deployments')).toEqual(['shop-cache', 'shop-web']);
  expect(await url()).toBe('db://u:second@shop-db');
  await apps.rollBack(second, changeId);
  expect(await namesOf('deployments')).toEqual(['shop-db', 'shop-web']);
  expect(await url()).toBe('db://u:first $(A) "word"@shop-db');

  await apps.uninstall(first);
  expect([...(await namesOf('deployments')), ...(await namesOf('secrets')), ...server.leftOver()]).toEqual(
    [],
  );
  expect(await namesOf('persistentvolumeclaims')).toHaveLength(1);
  await apps.uninstall(first, { volumes: true });
  const { items } = await site.get('persistentvolumeclaims');
  expect(items.filter(({ metadata }) => !metadata.deletionTimestamp)).toEqual([]);
});

test('a workload of the same name and project is left alone', async ({ server }) => {
  const labels = { 'drover.project': 'default', 'drover.workload': 'taken-cache' };
  const spec = { containers: [{ name: 'main', image: site.image, command: ['sh', '-c', IDLE] }] };
  const { metadata } = await site.call('POST', 'deployments', {
    metadata: { name: 'taken-cache', labels: { ...labels, ...MANAGED } },
    spec: { selector: { matchLabels: labels }, template: { metadata: { labels }, spec } },
  });
  const result = await appsOn(server).apply(shop('taken', ['cache']));
  expect(result).toMatchObject({
    exitCode: FAILED_CLEANLY,
    reason: expect.stringContaining('made it for something else'),
  });
  expect((await site.get('deployments/taken-cache')).metadata).toMatchObject({
    uid: metadata.uid,
    generation: 1,
  });
});
