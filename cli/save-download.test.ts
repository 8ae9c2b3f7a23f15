import { expect, test } from 'vitest';
import { placeInside } from './save-download.ts';

test.for(['../x', '/etc/passwd', 'a/../../x', 'a//b', '.', '', 'a\0b'])(
  'a server cannot name a download %j',
  (name) => {
    expect(() => placeInside('downloads', name, true)).toThrow('would lead out of downloads');
  },
);
