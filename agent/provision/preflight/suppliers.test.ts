import { expect, test } from 'vitest';
import { composePackages, dockerPackages, suppliersOf } from './suppliers.ts';

const system = (manager, id, more = {}) => ({
  manager,
  id,
  version: 12,
  like: [],
  hasDockerCe: false,
  ...more,
});

test("Docker and Compose come from one source, since the makers' packages clash with the distribution's", () => {
  const both = (distribution) => [dockerPackages(distribution).at(-1), ...composePackages(distribution)];
  expect(both(system('apt', 'debian'))).toEqual(['docker.io', 'docker-compose']);
  expect(both(system('apt', 'linuxmint', { like: ['ubuntu'] }))).toEqual(['docker.io', 'docker-compose-v2']);
  expect(both(system('apt', 'debian', { hasDockerCe: true }))).toEqual([
    'docker-ce',
    'docker-compose-plugin',
  ]);
  expect(both(system('dnf', 'rocky'))).toEqual([undefined]);
});

test('no package is guessed for a command', () => {
  expect(suppliersOf('certbot', system('dnf', 'rocky'))).toEqual(['epel-release', 'certbot']);
  expect(suppliersOf('constructor', system('apt', 'debian'))).toEqual([]);
  expect(suppliersOf('curl', system(undefined, 'nixos'))).toEqual([]);
});
