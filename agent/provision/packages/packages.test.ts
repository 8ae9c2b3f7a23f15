// The managers that the lab has no server for, as stand-ins. Each refuses a command that it does not know.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { appOf } from '../../../test/support/provision.ts';
import { test } from '../../../test/support/scratch-server.ts';

/** In its database, which is a folder, `tool` brings `library`. */
const [ADD, DELETE] = ['touch tool library', 'for word; do rm -f -- "./$word"; done'];
const STAND_INS = {
  apk: { apk: { info: 'ls', '"info --installed "*': 'ls "$3"', '"add tool"': ADD, '"del "*': DELETE } },
  brew: {
    id: { '-u': 'echo 501', '*': 'PATH=/usr/bin:/bin id "$@"' },
    brew: {
      '"list --formula -1"': 'ls',
      '"list --formula --versions "*': '[ -e "$4" ] && echo "$4 1.0"',
      '"leaves --installed-on-request"': 'ls base tool',
      '"uses --installed "*': ':',
      '"install --formula tool"': ADD,
      '"uninstall --formula "*': DELETE,
    },
  },
  snap: {
    snap: {
      list: 'echo Name Version; ls',
      '"install --classic tool"': ADD,
      '"save tool"': 'touch saved',
      '"remove tool"': 'rm saved && rm tool',
    },
  },
};

test.for([
  ['apk', 'tool', ['base']],
  ['brew', 'tool', ['base']],
  ['snap', 'tool --classic', ['base', 'library']],
] as const)(
  '%s installs a package, and removes no other',
  async ([manager, entry, remaining], { server }) => {
    const database = join(server.dir, 'database');
    mkdirSync(database);
    writeFileSync(join(database, 'base'), '');
    server.addCommand('systemd-run', 'exit 1');
    for (const [command, answers] of Object.entries(STAND_INS[manager])) {
      const cases = Object.entries(answers).map(([pattern, answer]) => `${pattern}) ${answer} ;;`);
      server.addCommand(command, `cd ${database}\ncase "$*" in\n${cases.join('\n')}\n*) exit 64 ;; esac`);
    }
    const packages = { [manager]: ['base', entry] };
    const app = appOf({ methods: [{ id: 'a', type: 'package', steps: ['install'], packages }] });

    expect(await server.apps.apply(app)).toMatchObject({ exitCode: 0 });
    expect(readdirSync(database)).toEqual(['base', 'library', 'tool']);
    expect(await server.apps.uninstall(app)).toMatchObject({ exitCode: 0 });
    expect(readdirSync(database)).toEqual(remaining);
    expect(server.leftOver()).toEqual([]);
  },
);
