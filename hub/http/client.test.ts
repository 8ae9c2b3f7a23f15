import { expect, test } from 'vitest';
import { Proxies, withoutBasePath } from './client.ts';

const proxies = new Proxies(['127.0.0.1', '10.0.0.0/8']);

test.each([
  ['203.0.113.9', '198.51.100.1', '203.0.113.9'],
  ['::ffff:127.0.0.1', '198.51.100.1', '198.51.100.1'],
  ['127.0.0.1', 'forged, 198.51.100.7, 198.51.100.1, 10.1.2.3', '198.51.100.1'],
  ['127.0.0.1', '198.51.100.1:4711', '198.51.100.1'],
  ['127.0.0.1', '<script>', '127.0.0.1'],
  ['127.0.0.1', undefined, '127.0.0.1'],
])('from %s, with X-Forwarded-For %j, the client is %s', (peer, header, ip) => {
  expect(proxies.addressOf(peer, () => header).ip).toBe(ip);
});

test('the addresses of one IPv6 network share a limit', () => {
  const network = (ip) => proxies.addressOf(ip, () => undefined).network;
  expect(network('2001:db8::1')).toBe(network('2001:0DB8:0:0:ffff::2'));
  expect(network('2001:db8:0:1::1')).not.toBe(network('2001:db8::1'));
});

test('a forwarded origin counts only from a proxy', () => {
  const header = (name) => ({ 'x-forwarded-proto': 'https', 'x-forwarded-host': 'example.com' })[name];
  expect(proxies.originOf('127.0.0.1', 'http://hub:8080/x', header)).toBe('https://example.com');
  expect(proxies.originOf('203.0.113.9', 'http://hub:8080/x', header)).toBe('http://hub:8080');
});

test('the sub-path may be passed on or cut off', () => {
  const paths = ['/ops/api/v1/runs', '/api/v1/runs', '/ops', '/opsx'];
  expect(paths.map((path) => withoutBasePath(path, new URL('https://example.com/ops')))).toEqual([
    '/api/v1/runs',
    '/api/v1/runs',
    '/',
    '/opsx',
  ]);
});
