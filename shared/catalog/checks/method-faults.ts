import { stepsOf } from '../recipe.ts';
import type { Method, MethodOf } from '../template.ts';
import { composeFaults } from './compose-faults.ts';
import { broken, type Fault, type Rule } from './fault.ts';
import type { Scope } from './scope.ts';
import { workloadFaults } from './workload-faults.ts';

const FILE_FORMATS = ['text', 'yaml', 'json', 'env'] as const;
const COMMAND_NAME = /^\w[\w.+-]*$/;
const ADDRESS = /^(https?:\/\/[^\s/]|\{\{)/;

export function methodFaults(scope: Scope): Fault[] {
  const { template, method, path } = scope;
  const isTwin = template.methods.find(({ id }) => id === method.id) !== method;
  return [
    ...broken(path, [
      [isTwin, 'id', `An earlier method has the id ${method.id}. Rename one.`],
      ...method.files.flatMap((_, index) => fileRules(method, index)),
      ...(method.type === 'binary' ? binaryRules(method) : []),
      ...(method.type === 'package' ? packageRules(method) : []),
    ]),
    ...healthFaults(scope),
    ...(method.type === 'compose' ? composeFaults({ ...scope, method }) : []),
    ...(method.type === 'kubernetes' ? workloadFaults({ ...scope, method }) : []),
  ];
}

function fileRules({ type, files }: Method, index: number): Rule[] {
  const file = files[index] as Method['files'][number];
  const at = ['files', index, 'path'];
  const withinDir = (path: string): string => path.replace(/^(\.|\{\{\s*dir\s*\}\})\//, '');
  const path = withinDir(file.path);
  const formats = FILE_FORMATS.filter((format) => file[format] !== undefined);
  return [
    [formats.length !== 1, ['files', index], `Give it exactly one of ${FILE_FORMATS.join(', ')}.`],
    [path.split('/').includes('..'), at, 'It cannot contain "..". Write an absolute path.'],
    [/^~|(^|\/)\.?$/.test(path), at, "It must name a file: absolute, or within the app's folder."],
    [
      files.findIndex((other) => withinDir(other.path) === path) < index,
      at,
      'An earlier file has this path.',
    ],
    [type === 'compose' && path === 'compose.yaml', at, 'Drover writes that file from "compose".'],
  ];
}

function binaryRules({ downloads, programs }: MethodOf<'binary'>): Rule[] {
  const noAddress = 'It must begin with https:// or http://.';
  return [
    [Object.keys(downloads).length === 0, 'downloads', 'Give one for x64, arm64 or both.'],
    ...Object.entries(downloads).flatMap(([architecture, { url, sha256, checksums }]): Rule[] => {
      const at = ['downloads', architecture];
      return [
        [
          !sha256 && !checksums,
          at,
          'Nothing is run unchecked. Add "sha256", or the makers\' list as "checksums".',
        ],
        [sha256 && checksums, at, 'Give either "sha256" or "checksums".'],
        [!ADDRESS.test(url), [...at, 'url'], noAddress],
        [checksums && !ADDRESS.test(checksums), [...at, 'checksums'], noAddress],
      ];
    }),
    [Object.keys(programs).length === 0, 'programs', 'Name at least one, such as "tool: bin/tool".'],
    ...Object.entries(programs).flatMap(([name, path]): Rule[] => [
      [!COMMAND_NAME.test(name), ['programs', name], "A command's name has no slash or space."],
      [/^\/|(^|\/)\.\.(\/|$)/.test(path), ['programs', name], 'It must be a path within the archive.'],
    ]),
  ];
}

function packageRules({ packages }: MethodOf<'package'>): Rule[] {
  return [
    [
      Object.keys(packages).length === 0,
      'packages',
      'Name those of at least one manager, such as "apt: [htop]".',
    ],
    ...Object.entries(packages).flatMap(([manager, names]) =>
      names.map((name, index): Rule => {
        const isList = manager !== 'snap' && /\s/.test(name.replace(/\{\{.*?\}\}/g, ''));
        return [
          name.startsWith('-') || isList,
          ['packages', manager, index],
          'Give one name to an item, and no flags.',
        ];
      }),
    ),
  ];
}

function healthFaults({ template, method, settings, path }: Scope): Fault[] {
  const health = method.health ?? template.health;
  if (!health || method.type === 'kubernetes' || !stepsOf(template, method).includes('health')) return [];
  const hasPort =
    template.publicPorts.length > 0 || settings.some(({ key, type }) => key === 'port' && type === 'port');
  return broken(method.health ? path : [], [
    [
      health.path && !hasPort,
      ['health', 'path'],
      'The app has no port to ask it on. Add "proxy", "publicPorts", or a setting "port" of the type port.',
    ],
  ]);
}
