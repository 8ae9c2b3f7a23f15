import { expect, test } from 'vitest';
import { userFor } from './project-users.ts';

test('a tied project runs as its user, and as no other', () => {
  const ties = { shop: 'www-data', '*': 'nobody' };
  expect([userFor(ties, 'shop', undefined), userFor(ties, 'constructor', undefined)]).toEqual([
    'www-data',
    'nobody',
  ]);
  expect(() => userFor(ties, 'shop', 'root')).toThrow('only as the user www-data');
  expect(userFor({ shop: 'www-data' }, 'blog', 'root')).toBe('root');
});
